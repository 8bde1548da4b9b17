// Where land has lain bare for long enough that a step can leave it out: see "Land" in docs/coasts.md.
#include "kernels/base/stage.cl"
#include "kernels/base/state.cl"
#if OPEN_EDGES
#include "kernels/edges/places.cl"
#endif

// Once a site and all about it have begun so many steps bare, every register holds it as it is.
#define STEPS_TO_REST 2

// For each block of a ring, how many steps in a row it has begun bare.
INLINE __global int *bare_steps_of(Stage s, int ring) {
    return s.bare_steps + (ring + GHOST_RINGS) * (s.shape.pitch / LANES);
}

// Water crosses one face in a stage. But it can come from afar along a filtered ring, over a pole, or through
// an open edge.
INLINE void find_land(Stage s, int ring) {
    bool is_ghost = ring < 0 || ring >= s.shape.rings, // and so perhaps filtered
        is_exposed = is_ghost ? FILTER : is_filtered(s, ring) || needs_pole(s.shape, ring);
    for (int column = 0; column < s.shape.pitch; column += LANES) {
        bool is_bare = !is_exposed && !ANY(LOAD(s.in + cell_at(s.shape, ring, column)) !=
                                           floor_of(bottom_at(s, ring, column)));
#if OPEN_EDGES
        is_bare = is_bare && !meets_open_edge(s, ring, column);
#endif
        __global int *steps = bare_steps_of(s, ring) + column / LANES;
        *steps = is_bare ? min(*steps + 1, STEPS_TO_REST) : 0;
    }
}
