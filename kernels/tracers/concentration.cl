// The tracers' concentrations in a stage.
#include "kernels/base/stage.cl"

// That which the tracers of a stage's state are counted by.
INLINE lanes density_at(Stage s, int ring, int column) {
    lanes g[VALUES];
    load_site(g, s.in, s.shape, ring, column);
    if (HAS_CARRIER) g[0] = g[VALUES - 1];
    return flow_of(g, bottom_at(s, ring, column), 1, 1).density;
}

INLINE void find_concentrations(lanes *q, Stage s, int ring, int column) {
    lanes g[VALUES];
    load_site(g, s.in, s.shape, ring, column);
    FOR_TRACERS(k) q[k] = g[FLUID + k] * tracer_of(k, 1, density_at(s, ring, column));
}
