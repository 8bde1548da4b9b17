// The planes that operators take and give.
#include "kernels/base/ends.cl"
#include "kernels/interface/operators.h"

// The calls of a pass. Its operands are the first of them, and their number.
#define FOR_CALLS(call, s)                                                                                   \
    for (__global const Call *call = (__global const Call *)(s).calls + (s).work.operands[0],                \
                             *end_ = call + (s).work.operands[1];                                            \
         call < end_; call++)

SELDOM lanes gathered_in_row(__global const real *row, int column, int n_phi) {
    return beside(row, column, 0, n_phi);
}

// From any column on, which may lie beyond either end of the row.
INLINE lanes site_in_row(__global const real *row, int column, int n_phi) {
    int first = column < 0 ? column + n_phi : column < n_phi ? column : column - n_phi;
    return RARELY(first < 0 || first + LANES > n_phi) ? gathered_in_row(row, column, n_phi)
                                                      : LOAD_UNALIGNED(row + first);
}

// From three cells west of a site to three cells east of it.
INLINE void plane_along(lanes *cells, Context s, int plane, int ring, int column) {
    __global const real *row = in_plane(s, plane, ring, 0);
    int n_phi = s.shape.n_phi;
#if LANES == 1
    UNROLL for (int k = 0; k < DIFFERENCE_CELLS; k++) cells[k] = beside(row, column, k - GHOST_RINGS, n_phi);
#else
    spread_along(cells, site_in_row(row, column - LANES, n_phi), site_in_row(row, column, n_phi),
                 site_in_row(row, column + LANES, n_phi));
#endif
}

// Writes a ring's ghosts in some planes, of which the first so many are odd. The work-group must have met
// since it wrote the ring.
APART_ON_CPU void mirror_ring(Context s, int first_plane, int planes, int odd_planes, int ring) {
    ROLLED for (int last = 0, ghost; last < 2; last++) {
        if (!find_ghost(s.shape, ring, last, GHOST_RINGS, &ghost)) continue;
        for (int k = 0; k < planes; k++) {
            real sign = k < odd_planes && has_pole(s.shape, last) ? -1 : 1;
            FOR_OWN_COLUMNS(column, LANES)
                STORE(in_plane(s, first_plane + k, ghost, column),
                      sign * site_in_row(in_plane(s, first_plane + k, ring, 0),
                                         ghost_column(s.shape, last, column), s.shape.n_phi));
        }
    }
}

// In the user's units. Operators take and give those.
INLINE real unit_of_length(Context s) {
    return RING(s, UNIT_SPEED, 0) * RING(s, UNIT_TIME, 0);
}
