// The divergence of the implicit part of a long step, with the tables that its matrix is made from: see "Long
// steps" in docs/method.md.

// The same term as pole_term(), of the southward momentum in a state.
INLINE lanes pole_outflow(__global const real *state, __global const real *rings, Shape shape, int ring,
                          int column) {
    lanes sum = 0;
    ROLLED for (int k = 0; k < POLE_CELLS; k++) {
        __global const real *own =
            state + cell_at(shape, ring + k * away_from_pole(shape, ring), 0) + J_THETA * BLOCK;
        lanes both = LOAD(own + column_offset(column)) +
                     site_on_ring(own, opposite_column(column, shape.n_phi), shape.n_phi);
        sum = MAD(rings[TABLE_AT(shape, RING_END + k, ring)], both, sum);
    }
    return sum;
}

INLINE lanes momentum_divergence(__global const real *state, __global const real *rings, Shape shape,
                                 int ring, int column) {
    lanes east[DIFFERENCE_CELLS];
    load_along(east, state + cell_at(shape, ring, 0) + J_PHI * BLOCK, column, shape.n_phi);
    lanes south = theta_difference(state + cell_at(shape, ring, column) + J_THETA * BLOCK, RING_STEP(shape),
                                   rings, shape, ring, false);
    if (RARELY(away_from_pole(shape, ring))) south += pole_outflow(state, rings, shape, ring, column);
    return south + phi_difference(east, rings, shape, ring);
}

// The speed of the dissipation on a face, from the velocities across it and along it in its two cells.
// Without the shear, a rigid rotation would grow noise at the poles.
INLINE lanes dissipation_speed(real least, lanes across, lanes next_across, lanes along, lanes next_along) {
    return larger(least + larger(fabs(across), fabs(next_across)), REAL(1.6) * fabs(along - next_along));
}
