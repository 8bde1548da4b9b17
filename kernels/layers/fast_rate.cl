// A layer's share of the implicit tendency of a long step.
#include "kernels/base/stage.cl"

INLINE lanes fast_rate(Stage s, int v, int ring, int column) {
    return LOAD(in_plane(s, PLANE_FAST_SHARE, ring, column)) *
           LOAD(s.fast_rates + plane_at(s.shape, v, ring, column));
}

// From the whole tendency to the explicit one. The tracers' carrier gets the mass that this takes off.
INLINE void leave_out_fast_mode(lanes *t, Stage s, int ring, int column) {
    UNROLL for (int v = 0; v < FLUID; v++) t[v] -= fast_rate(s, v, ring, column);
    if (HAS_CARRIER) t[VALUES - 1] = fast_rate(s, EXCESS, ring, column);
}
