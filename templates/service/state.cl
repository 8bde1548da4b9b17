// The kernels that move the state. Along dimension 1, a work-group takes one ring (one site of rings, on an
// axisymmetric grid); its work-items share the columns.

// Sets the fluid, if that is new, to the equilibrium of the flow in `planes`; and the tracers, of which a new
// fluid moves all, and `new_tracers` has a bit for each.
__kernel ONE_ITEM_ON_CPU void start(__global real *state, __global const real *planes,
                                    __global const real *rings, __global real *forces, Shape shape,
                                    int is_new_fluid, int new_tracers, int plane_remainder) {
    int ring = OWN_GROUP(1) * SITE_RINGS;
    FOR_OWN_COLUMNS(column, SITE_COLUMNS) {
        Tangent u = {LOAD(planes + plane_at(shape, FLOW_U_THETA, ring, column)),
                     LOAD(planes + plane_at(shape, FLOW_U_PHI, ring, column))};
#if SHELLS
        lanes excess = LOAD(planes + plane_at(shape, FLOW_DENSITY, ring, column));
        Flow flow = {excess, excess, 1 + excess, u};
        store_equilibrium(flow, state, rings, shape, ring, column);
#else
        lanes g[VALUES];
        if (!is_new_fluid) load_site(g, state, shape, ring, column);
        if (is_new_fluid)
            set_equilibrium(g, LOAD(planes + plane_at(shape, FLOW_DENSITY, ring, column)), u,
                            bottom_at(forces, shape, ring, column), RINGWISE(rings, shape, RING_SCALE, ring),
                            RINGWISE(rings, shape, RING_UNSCALE, ring));
        lanes density = flow_of(g, bottom_at(forces, shape, ring, column), 1, 1).density;
        FOR_TRACERS(k) {
            if (!is_new_fluid && !(new_tracers >> k & 1)) continue;
            g[FLUID + k] = density * LOAD(planes + plane_at(shape, FLOW_PLANES + k, ring, column));
            STORE(forces + plane_at(shape, plane_remainder + k, ring, column), 0);
        }
        if (HAS_CARRIER) g[VALUES - 1] = g[0];
        store_site(g, state, shape, ring, column);
#endif
    }
}

// Copies rows from `first` on between the state and a plain array. Row r is value r % VALUES of ring
// r / VALUES - GHOST_RINGS. The work-groups lie along dimension 0, as some drivers count the others in 16
// bits.
__kernel ONE_ITEM_ON_CPU void move_rows(__global real *state, __global real *packed, Shape shape, int first,
                                        int into_state) {
    int index = OWN_GROUP(0), row = first + index;
    int ring = row / VALUES - GHOST_RINGS, p = row % VALUES;
    __global real *values = packed + (index_t)index * shape.n_phi, *own = state + p * VALUE_STEP(shape);
    if (into_state)
        FOR_OWN_COLUMNS(column, 1) own[cell_at(shape, ring, column)] = values[column];
    if (!into_state)
        FOR_OWN_COLUMNS(column, 1) values[column] = own[cell_at(shape, ring, column)];
}

// For a state that no stage has made.
__kernel ONE_ITEM_ON_CPU void fill_ghosts(__global real *state, __global const real *rings,
                                          __global const real *forces, Shape shape) {
    Mirror m = {state, rings, forces, shape, false};
    FOR_OWN_COLUMNS(column, SITE_COLUMNS) write_ghosts(m, OWN_GROUP(1) * SITE_RINGS, column);
}
