// Which parts of a tile are land that no water can reach in this step, so that the walk can leave them out.
#include "kernels/coasts/land.cl"

// A patch is so many rings of a tile, cut into strips.
#define PATCH_RINGS 16
#define STRIPS 32
#define STRIP_COLUMNS (TILE_COLUMNS > STRIPS * LANES ? TILE_COLUMNS / STRIPS : LANES)
// Starting a sweep costs as much as so many of its rings.
#define PRIMING_RINGS 2

typedef struct {
    int from, width, first, end;
    uint awake; // a bit for each strip that is swept
} Patch;

// Of the block that holds a column, on the patch's rings and those within a step's reach.
INLINE bool rests(Stage s, Patch p, int column) {
    int block = wrapped_column(column, s.shape.n_phi) / LANES;
    for (int ring = p.first - STAGES; ring < p.end + STAGES; ring++)
        if (bare_steps_of(s, ring)[block] < STEPS_TO_REST) return false;
    return true;
}

APART Patch patch_at(Stage s, int from, int width, int first, int end) {
    Patch p = {from, width, first, min(first + PATCH_RINGS, end)};
    int last = min(from + width, s.shape.n_phi) - 1, last_strip = (last - from) / STRIP_COLUMNS;
    for (int at = 0; at < width && first < end; at += LANES) {
        if (rests(s, p, from + at)) continue;
        UNROLL for (int k = -1; k <= 1; k++) p.awake |=
            1u << clamp(at + k * LANES, 0, width - LANES) / STRIP_COLUMNS;
    }
    // A ring's last block may have fewer columns than water crosses in a step.
    for (int k = 1; k <= STAGES && first < end; k += STAGES - 1) {
        if (!rests(s, p, from - k)) p.awake |= 1;
        if (!rests(s, p, last + k)) p.awake |= 1u << last_strip | 1u << max(last_strip - 1, 0);
    }
    return p;
}

// Joins the patches from `next` on, while sweeping their land costs less than another start would.
INLINE Patch grown(Stage s, Patch *next, int end) {
    for (Patch p = *next;; p.end = next->end, p.awake |= next->awake) {
        *next = patch_at(s, p.from, p.width, p.end, end);
        int waste = popcount(next->awake & ~p.awake) * (p.end - p.first) +
                    popcount(p.awake & ~next->awake) * (next->end - next->first);
        if (p.end == end || waste > PRIMING_RINGS * popcount(next->awake)) return p;
    }
}

INLINE bool is_awake(Patch p, int at) {
    return p.awake >> at / STRIP_COLUMNS & 1;
}

// Of the strips that are like this one.
INLINE int end_of_strip(Patch p, int at) {
    int end = at;
    while (end < p.width && is_awake(p, end) == is_awake(p, at)) end += STRIP_COLUMNS;
    return min(end, p.width);
}
