// The dissipation of long steps and of layers: see "Long steps" in docs/method.md.
#include "kernels/base/state.cl"

// The flow in the cells one column east of a site, or for -1 west of it.
INLINE Flow flow_beside(Context s, __global const real *state, int ring, int column, int offset) {
    lanes g[FLUID], cells[DIFFERENCE_CELLS];
    UNROLL for (int v = 0; v < FLUID; v++) {
        load_along(cells, state + cell_at(s.shape, ring, 0) + v * BLOCK, column, s.shape.n_phi);
        g[v] = cells[GHOST_RINGS + offset];
    }
    return flow_of(
        g, TOPOGRAPHY ? beside(in_plane(s, PLANE_BOTTOM, ring, 0), column, offset, s.shape.n_phi) : (lanes)0,
        1, 1);
}

// The speed of the dissipation on a face, from the velocities across it and along it in its two cells.
// Without the shear, a rigid rotation would grow noise at the poles.
INLINE lanes dissipation_speed(real least, lanes across, lanes next_across, lanes along, lanes next_along) {
    return larger(least + larger(fabs(across), fabs(next_across)), REAL(1.6) * fabs(along - next_along));
}
