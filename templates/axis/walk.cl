// A stage on an axisymmetric grid, with vectors along theta: first all the faces of a band, then its cells.
#include "kernels/base/site.cl"

// A band's rings, and its own memory: a row for each flux, and then any others.
typedef struct {
    int from, to, row;
    __global real *memory;
} AxisBand;

#define FOR_OWN_RINGS(ring, from, to)                                                                        \
    for (int ring = (from) + OWN_ITEM * LANES; ring < (to); ring += ITEMS * LANES)

INLINE __global real *face_in(AxisBand band, int flux, int face) {
    return band.memory + flux * band.row + face - band.from;
}

// Each walk defines these.
INLINE void find_faces(Stage s, AxisBand mine);
INLINE void find_tendency(lanes *t, Stage s, AxisBand mine, int ring);

INLINE void close_pole(Stage s, AxisBand mine, int pole) {
    int near = face_near_pole(s.shape, pole, 1), far = face_near_pole(s.shape, pole, 2);
    real shares[FLUXES];
    UNROLL for (int f = 0; f < FLUXES; f++) shares[f] =
        closure_weight(s.rings, s.shape, near) * *face_in(mine, f, near) +
        closure_weight(s.rings, s.shape, far) * *face_in(mine, f, far);
    UNROLL for (int f = 0; f < FLUXES; f++) * face_in(mine, f, pole) =
        shares[f] + flux_mirror_sign(f) * shares[flux_mirror_of(f)];
}

INLINE void update_band(Stage s, int first, int end) {
    AxisBand mine = {first, end, s.work.height + 2 * AXIS_LEAD, OWN_MEMORY(s) + AXIS_LEAD};
    GROUP_BARRIER(CLK_GLOBAL_MEM_FENCE);
    find_faces(s, mine);
    GROUP_BARRIER(CLK_GLOBAL_MEM_FENCE);
    if (BALANCED) {
        ROLLED for (int side = OWN_ITEM; side < 2; side += ITEMS) if (is_pole(s.shape, side ? end : first))
            close_pole(s, mine, side ? end : first);
        GROUP_BARRIER(CLK_GLOBAL_MEM_FENCE);
    }
    FOR_OWN_RINGS(ring, first, end) {
        lanes t[VALUES];
        find_tendency(t, s, mine, ring);
        finish_site(t, s, ring, 0);
        mirror_result(s, ring, 0);
    }
}

#if GPU_LAYOUT
// A launch of one work-group can run any number of stages.
INLINE void update(Stage s) {
    int first = s.group * s.work.height;
    for (int done = 0; done < s.work.passes; done++)
        update_band(stage_at(s, s.work.count + done), first, min(first + s.work.height, s.shape.rings));
}
#else
INLINE void update(Stage s, int first, int end) {
    update_band(s, first, end);
}
#endif
