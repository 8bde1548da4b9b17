// A wall in the west or the east: the columns beyond it hold the mirror image of those within.
#include "kernels/base/state.cl"

INLINE void mirror_columns(Context s, __global real *state, int ring) {
    Shape shape = s.shape;
    for (int i = OWN_ITEM; i < shape.margins[2] + shape.margins[3]; i += ITEMS) {
        int column = i < shape.margins[2] ? i : shape.n_phi - 1 - (i - shape.margins[2]),
            own = (int)s.columns[COLUMN_WITHIN * shape.pitch + column];
        if (own == column) continue;
        real sign = s.columns[COLUMN_SIGN * shape.pitch + column];
        UNROLL for (int v = 0; v < VALUES; v++) state[cell_at(shape, ring, column) + v * VALUE_STEP(shape)] =
            (v == J_PHI || (VISCOUS && v == P_THETA_PHI) ? sign : 1) *
            state[cell_at(shape, ring, own) + v * VALUE_STEP(shape)];
    }
}

INLINE void mirror_in(Context s, int ring) {
    mirror_columns(s, (__global real *)s.in, ring);
}

INLINE void mirror_state(Context s, int ring) {
    mirror_columns(s, s.state, ring);
}
