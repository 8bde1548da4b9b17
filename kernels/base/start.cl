// Making a state.
#include "kernels/base/flow.cl"

// Sets the fluid, if that is new, to the equilibrium of the flow in the planes; and the tracers, of which a
// new fluid moves all, and `new_tracers` has a bit for each.
INLINE void start(Context s, int ring, int column) {
    Tangent u = {LOAD(in_flow(s, FLOW_U_THETA, ring, column)), LOAD(in_flow(s, FLOW_U_PHI, ring, column))};
#if SHELLS
    lanes excess = LOAD(in_flow(s, FLOW_DENSITY, ring, column));
    Flow flow = {excess, excess, 1 + excess, u};
    store_equilibrium(flow, s, ring, column);
#else
    lanes g[VALUES];
    if (!s.is_new_fluid) load_site(g, s.state, s.shape, ring, column);
    if (s.is_new_fluid)
        set_equilibrium(g, LOAD(in_flow(s, FLOW_DENSITY, ring, column)), u, bottom_at(s, ring, column),
                        RING(s, RING_SCALE, ring), RING(s, RING_UNSCALE, ring));
    lanes density = flow_of(g, bottom_at(s, ring, column), 1, 1).density;
    FOR_TRACERS(k) {
        if (!s.is_new_fluid && !(s.new_tracers >> k & 1)) continue;
        g[FLUID + k] = (IS_SMOOTH(k) ? (lanes)1 : density) * LOAD(in_flow(s, FLOW_PLANES + k, ring, column));
        STORE(in_plane(s, PLANE_REMAINDER + k, ring, column), 0);
    }
    if (HAS_CARRIER) g[VALUES - 1] = g[0];
    store_site(g, s.state, s.shape, ring, column);
#endif
    fill_ghosts(s, ring, column);
}
