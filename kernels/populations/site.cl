// A stage at one site: add_local_terms() completes the tendency that transport began, and finish_site()
// combines and relaxes it.

INLINE Tangent body_force(Stage s, int ring, int column, const lanes *g) {
    Tangent a = {0, 0};
#if BODY_FORCE
    Moments m = moments_of(g);
    Tangent momentum = {m.theta * RING(s, RING_UNSCALE, ring), m.phi * RING(s, RING_UNSCALE, ring)};
    a = driving_force(s, ring, column, momentum);
    if (TOPOGRAPHY) {
        a.theta += LOAD(s.forces + plane_at(s.shape, PLANE_SLOPE, ring, column));
        a.phi += LOAD(s.forces + plane_at(s.shape, PLANE_SLOPE + 1, ring, column));
    }
    if (DRAG) {
        lanes rate = -s.drag / (RING(s, RING_SCALE, ring) + m.excess);
        a.theta = MAD(rate, m.theta, a.theta);
        a.phi = MAD(rate, m.phi, a.phi);
        book(s, PLANE_DRAG, ring, column, -rate * MAD(m.theta, momentum.theta, m.phi * momentum.phi));
    }
#endif
    return a;
}

INLINE void add_local_terms(lanes *t, Stage s, int ring, int column) {
    lanes g[VALUES];
    load_site(g, s.in, s.shape, ring, column);
    add_forces(t, g, RING(s, RING_CURVATURE, ring), RING(s, RING_CORIOLIS, ring),
               body_force(s, ring, column, g), RING(s, RING_SCALE, ring));
}

INLINE void finish_site(const lanes *t, Stage s, int ring, int column) {
    lanes g[VALUES];
    load_site(g, s.in, s.shape, ring, column);
    Moments m = moments_of(g);
    combine(g, t, s, ring, column);
    // imex relaxes the stage's result, and rk3 the state that it came from.
    if (IMEX) m = moments_of(g);
    mix_equilibrium(g, s.keep, s.gain, m, RING(s, RING_SCALE, ring), RING(s, RING_UNSCALE, ring));
    store_site(g, s.out, s.shape, ring, column);
}

// A tendency waits for the filter in the spare state, and comes back from it.
INLINE void defer_site(lanes *t, Stage s, int ring, int column) {
    store_site(t, s.spare, s.shape, ring, column);
}

INLINE void finish_deferred_site(Stage s, int ring, int column) {
    lanes t[VALUES];
    load_site(t, s.spare, s.shape, ring, column);
    finish_site(t, s, ring, column);
}
