// The kernels around the stages. Along dimension 1, a work-group takes one ring (one site of rings, on an
// axisymmetric grid) or one row; its work-items share the columns. On a CPU a work-group is one work-item.

#if GPU_LAYOUT
#define ONE_ITEM_ON_CPU
#define GROUP_BARRIER(fence) barrier(fence)
#else
#define ONE_ITEM_ON_CPU __attribute__((reqd_work_group_size(1, 1, 1)))
#define GROUP_BARRIER(fence)
#endif

#define FOR_OWN_COLUMNS(column, step)                                                                        \
    for (int column = get_local_id(0) * (step); column < shape.n_phi; column += get_local_size(0) * (step))

// Sets the state to the equilibrium of the flow in `planes`.
__kernel ONE_ITEM_ON_CPU void start(__global real *state, __global const real *planes,
                                    __global const real *rings, Shape shape) {
    int ring = get_group_id(1) * SITE_RINGS;
    ringwise scale = RINGWISE(rings, shape, RING_SCALE, ring);
    FOR_OWN_COLUMNS(column, SITE_COLUMNS) {
        lanes excess = scale * LOAD(planes + plane_at(shape, FLOW_DENSITY, ring, column)), g[POPULATIONS];
        Moments m = {excess, (scale + excess) * LOAD(planes + plane_at(shape, FLOW_U_THETA, ring, column)),
                     (scale + excess) * LOAD(planes + plane_at(shape, FLOW_U_PHI, ring, column))};
        UNROLL for (int p = 0; p < POPULATIONS; p++) g[p] = 0;
        mix_equilibrium(g, 0, 1, m, scale, RINGWISE(rings, shape, RING_UNSCALE, ring));
        store_site(g, state, shape, ring, column);
        mirror_site(state, shape, ring, column);
    }
}

// Copies rows, each one population of one ring, between the state and a plain array. Row r is population
// r % POPULATIONS of ring r / POPULATIONS - GHOSTS. They are `listed`, or follow each other from `first`.
__kernel ONE_ITEM_ON_CPU void move_rows(__global real *state, __global real *packed, Shape shape,
                                        __global const int *list, int listed, int first, int into_state) {
    int index = get_group_id(1), row = listed ? list[first + index] : first + index;
    int ring = row / POPULATIONS - GHOSTS, p = row % POPULATIONS;
    bool mirrored = ring >= 0 && ring < shape.rings && rings_from_pole(shape, ring) < GHOSTS;
    __global real *values = packed + (index_t)index * shape.n_phi,
                  *population = state + p * POPULATION_STEP(shape);
    if (!into_state) {
        FOR_OWN_COLUMNS(column, 1) values[column] = population[cell_at(shape, ring, column)];
        return;
    }
    FOR_OWN_COLUMNS(column, 1) {
        population[cell_at(shape, ring, column)] = values[column];
        if (mirrored) mirror_cell(state, shape, ring, column, p, p);
    }
}

INLINE real merged(int which, real a, real b) {
    return which == SURVEY_WORK ? a + b : a > b ? a : b;
}

// Reduces over the lanes and the work-group, in a fixed order.
INLINE void report(__global real *results, Shape shape, int ring, int which, lanes value,
                   __local real *shared) {
    __global real *result = results + which * shape.padded_rings + ring;
#if AXISYMMETRIC
    STORE(result, value);
#else
    LaneArray values = {value};
    real total = values.one[0];
    for (int lane = 1; lane < LANES; lane++) total = merged(which, total, values.one[lane]);
#if GPU_LAYOUT
    int me = get_local_id(0);
    shared[me] = total;
    barrier(CLK_LOCAL_MEM_FENCE);
    for (int gap = get_local_size(0) / 2; gap > 0; gap /= 2) {
        if (me < gap) shared[me] = merged(which, shared[me], shared[me + gap]);
        barrier(CLK_LOCAL_MEM_FENCE);
    }
    total = shared[0];
    barrier(CLK_LOCAL_MEM_FENCE);
#endif
    if (get_local_id(0) == 0) *result = total;
#endif
}

// Finds each ring's top speed and fastest wave, collects the work of the forces, and leaves the flow in
// `planes` if asked. The work-group's size is a power of two.
__kernel ONE_ITEM_ON_CPU void survey(__global const real *state, __global real *planes, int want_planes,
                                     __global const real *rings, __global real *forces, Shape shape,
                                     __global real *results, __local real *shared) {
    int ring = get_group_id(1) * SITE_RINGS;
    ringwise scale = RINGWISE(rings, shape, RING_SCALE, ring),
             unscale = RINGWISE(rings, shape, RING_UNSCALE, ring);
    LaneArray lane_number;
    for (int lane = 0; lane < LANES; lane++) lane_number.one[lane] = AXISYMMETRIC ? 0 : lane;
    lanes top_speed = 0, top_wave = 0, work = 0;
    FOR_OWN_COLUMNS(column, SITE_COLUMNS) {
        lanes g[POPULATIONS];
        load_site(g, state, shape, ring, column);
        Moments m = moments_of(g);
        lanes excess = m.excess * unscale, volume = 1 / (scale + m.excess);
        lanes u_theta = m.theta * volume, u_phi = m.phi * volume;
        if (want_planes) {
            STORE(planes + plane_at(shape, FLOW_DENSITY, ring, column), excess);
            STORE(planes + plane_at(shape, FLOW_U_THETA, ring, column), u_theta);
            STORE(planes + plane_at(shape, FLOW_U_PHI, ring, column), u_phi);
        }
        // A comparison with NaN fails, so NaN too counts as blown up. Lanes beyond the ring count for
        // nothing.
        lanes speed = sqrt(MAD(u_theta, u_theta, u_phi * u_phi)), infinite = INFINITY, nothing = 0;
        lanes wave = speed + sound_speed(1 + excess), within = (real)(shape.n_phi - column) - lane_number.all;
        wave = excess > -1 && excess < infinite && wave < infinite ? wave : infinite;
        top_speed = larger(within > 0 ? speed : nothing, top_speed);
        top_wave = larger(within > 0 ? wave : nothing, top_wave);
        if (DRIVEN) {
            __global real *booked = forces + plane_at(shape, FORCE_WORK, ring, column);
            work += within > 0 ? LOAD(booked) : nothing;
            STORE(booked, nothing);
        }
    }
    ROLLED for (int which = 0; which < SURVEY_COLUMNS; which++) report(results, shape, ring, which,
                                                                       which == SURVEY_SPEED  ? top_speed
                                                                       : which == SURVEY_WAVE ? top_wave
                                                                                              : work,
                                                                       shared);
}

#if STIRRING
// Sums the stirring force from its Fourier modes: four per-ring tables for each order m.
__kernel ONE_ITEM_ON_CPU void stir(__global real *forces, __global const real *modes, int orders,
                                   __global const real *columns, Shape shape) {
    int ring = get_group_id(1) * SITE_RINGS;
    FOR_OWN_COLUMNS(column, SITE_COLUMNS) {
        Tangent even = {0, 0}, odd = {0, 0};
        for (int m = 0; m < orders; m++) {
            lanes cosine = COLUMNWISE(columns, shape, COLUMN_WAVES + 2 * m, column);
            lanes sine = COLUMNWISE(columns, shape, COLUMN_WAVES + 2 * m + 1, column);
            even.theta = MAD(RINGWISE(modes, shape, 4 * m, ring), cosine, even.theta);
            odd.theta = MAD(RINGWISE(modes, shape, 4 * m + 1, ring), sine, odd.theta);
            even.phi = MAD(RINGWISE(modes, shape, 4 * m + 2, ring), cosine, even.phi);
            odd.phi = MAD(RINGWISE(modes, shape, 4 * m + 3, ring), sine, odd.phi);
        }
        STORE(forces + plane_at(shape, FORCE_STIR_THETA, ring, column), even.theta + odd.theta);
        STORE(forces + plane_at(shape, FORCE_STIR_PHI, ring, column), even.phi + odd.phi);
    }
}
#endif
