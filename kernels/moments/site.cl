// A stage at one site: tendency_of() adds the local terms to transport, and finish_site() combines and
// relaxes the result.

INLINE void tendency_of(lanes *t, Cell cell, const lanes *down, const lanes *along, Stage s, int ring,
                        int column) {
    local_terms(t, cell, force_density(cell, down, along, s, ring, column), RING(s, RING_CURVATURE, ring),
                RING(s, RING_CORIOLIS, ring));
    ringwise theta_weight = RING(s, RING_NORTH, ring), phi_weight = RING(s, RING_ZONAL, ring) * PHI_UNIT;
    UNROLL for (int v = 0; v < VALUES; v++) {
        t[v] = v == EXCESS ? theta_weight * down[v] : MAD(theta_weight, down[v], t[v]);
        if (!AXISYMMETRIC) t[v] = MAD(phi_weight, along[v], t[v]);
    }
}

INLINE void finish_site(const lanes *t, Stage s, int ring, int column) {
    lanes g[VALUES], relaxed[T_SOUTH];
    load_site(g, s.in, s.shape, ring, column);
    combine(g, t, s, ring, column);
    if (VISCOUS) {
        UNROLL for (int v = 0; v <= J_PHI; v++) relaxed[v] = g[v];
        equilibrium_stress(relaxed, flow_of(g, bottom_at(s.forces, s.shape, ring, column), 1, 1).u);
        UNROLL for (int v = P_THETA_THETA; v < VALUES; v++) g[v] = MAD(s.keep, g[v], s.gain * relaxed[v]);
    }
    store_site(g, s.out, s.shape, ring, column);
}

// The filter would slow the dissipation of short zonal waves too, and noise would freeze into a star at the
// pole. A multiple of the momentum that is added before it and taken off after it damps just those waves.
INLINE void add_momentum(lanes *t, Stage s, int ring, int column, ringwise rate) {
    lanes g[VALUES];
    load_site(g, s.in, s.shape, ring, column);
    UNROLL for (int v = J_THETA; v <= J_PHI; v++) t[v] = MAD(rate, g[v], t[v]);
}

// A tendency waits for the filter in the spare state, and comes back from it.
INLINE void defer_site(lanes *t, Stage s, int ring, int column) {
    add_momentum(t, s, ring, column, RING(s, RING_CALMING, ring));
    store_site(t, s.spare, s.shape, ring, column);
}

INLINE void finish_deferred_site(Stage s, int ring, int column) {
    lanes t[VALUES];
    load_site(t, s.spare, s.shape, ring, column);
    add_momentum(t, s, ring, column, -RING(s, RING_CALMING, ring));
    finish_site(t, s, ring, column);
}
