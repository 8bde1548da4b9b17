// An explicit stage at one site, from its tendency on: the weighted sum, relaxation, and the way round the
// filter.

// `g` comes as the state that the stage reads.
INLINE void finish_values(lanes *g, const lanes *t, Stage s, int ring, int column) {
    lanes relaxed[T_SOUTH];
    combine(g, t, s, ring, column);
    if (TRACERS)
        sum_tracers(g, t, flow_of(g, bottom_at(s.forces, s.shape, ring, column), 1, 1).density, s, ring,
                    column);
    if (VISCOUS) {
        UNROLL for (int v = 0; v <= J_PHI; v++) relaxed[v] = g[v];
        equilibrium_stress(relaxed, flow_of(g, bottom_at(s.forces, s.shape, ring, column), 1, 1).u);
        UNROLL for (int v = P_THETA_THETA; v < FLUID; v++) g[v] = MAD(s.keep, g[v], s.gain * relaxed[v]);
    }
    store_site(g, s.out, s.shape, ring, column);
}

// A cell has only the tracers' concentrations, so their values come from the state.
INLINE void finish_cell(Cell cell, const lanes *t, Stage s, int ring, int column) {
    lanes g[VALUES];
    __global const real *site = s.in + cell_at(s.shape, ring, column);
    UNROLL for (int v = 0; v < VALUES; v++) g[v] =
        v < FLUID ? cell.field[v] : LOAD(site + v * VALUE_STEP(s.shape));
    finish_values(g, t, s, ring, column);
}

INLINE void finish_site(const lanes *t, Stage s, int ring, int column) {
    lanes g[VALUES];
    load_site(g, s.in, s.shape, ring, column);
    finish_values(g, t, s, ring, column);
}

// A tendency waits for the filter in the spare state, and comes back from it.
INLINE void defer_site(lanes *t, Cell cell, Stage s, int ring, int column) {
    add_momentum(t, cell.field, RING(s, RING_CALMING, ring));
    add_concentrations(t, cell.field + CELL_Q, RING(s, RING_MIXING, ring), s, ring);
    store_site(t, s.spare, s.shape, ring, column);
}

INLINE void finish_deferred_site(Stage s, int ring, int column) {
    lanes t[VALUES], g[VALUES], q[TRACERS + 1];
    load_site(t, s.spare, s.shape, ring, column);
    load_site(g, s.in, s.shape, ring, column);
    add_momentum(t, g, -RING(s, RING_CALMING, ring));
    find_concentrations(q, s, ring, column);
    add_concentrations(t, q, -RING(s, RING_MIXING, ring), s, ring);
    add_waiting_sources(t, s, ring, column);
    finish_values(g, t, s, ring, column);
}
