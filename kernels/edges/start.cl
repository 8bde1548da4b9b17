// The start, as what lies beyond open edges by default.
#include "kernels/base/flow.cl"

// The planes of `beyond` are laid out like a flow's, with the surface in place of the density.
INLINE void keep_start(Context s, int ring, int column) {
    lanes g[VALUES];
    load_site(g, s.state, s.shape, ring, column);
    Flow flow = flow_at(s, g, ring, column);
    STORE(in_plane(s, PLANE_BEYOND + FLOW_DENSITY, ring, column), flow.surface);
    STORE(in_plane(s, PLANE_BEYOND + FLOW_U_THETA, ring, column), flow.u.theta);
    STORE(in_plane(s, PLANE_BEYOND + FLOW_U_PHI, ring, column), flow.u.phi);
    FOR_TRACERS(k)
        STORE(in_plane(s, PLANE_BEYOND + FLOW_PLANES + k, ring, column),
              tracer_of(k, g[FLUID + k], flow.density));
}
