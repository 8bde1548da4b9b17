// Looking at the state: extremes and integrals, of each ring and then of the slab.

#define SURVEY_COLUMNS (SURVEY_TRACERS + TRACER_COLUMNS * TRACERS)

#define SURVEY_PARAMETERS                                                                                    \
    __global real *planes, __global const real *rings, __global real *forces, Shape shape,                   \
        __global real *results, __local real *shared
#define SURVEY_ARGUMENTS planes, rings, forces, shape, results, shared

INLINE lanes take_sum(__global real *forces, int plane, Shape shape, int ring, int column) {
    __global real *budget = forces + plane_at(shape, plane, ring, column);
    lanes energy = LOAD(budget);
    STORE(budget, 0);
    return energy;
}

// It is infinite where the flow has blown up: a comparison with NaN fails, so that counts too. A dry cell has
// the waves of the mean depth, unless rain may fall on it at any moment. Water on high ground has the waves
// that it could gain by running down to the mean floor.
INLINE lanes fastest_wave(Flow flow, const lanes *g, lanes speed, bool has_source) {
    Flow at_rest = {0, 0, 1}, run_down = flow;
    if (MOMENTS && TOPOGRAPHY) run_down.density = larger(flow.density, 1 + flow.surface);
    lanes wave = speed + wave_speed(run_down), infinite = INFINITY;
    if (COASTS)
        wave = IS_WET(flow.density) ? wave
               : has_source         ? larger(wave, wave_speed(at_rest))
                                    : wave_speed(at_rest);
    wave = (COASTS ? flow.density >= 0 : flow.density > 0) && flow.density < infinite && wave < infinite
               ? wave
               : infinite;
    FOR_TRACERS(k) wave = fabs(g[FLUID + k]) < infinite ? wave : infinite;
    return wave;
}

// Finds the extremes, collects the work of the forces, and leaves the flow in `planes` if asked: on the ghost
// rings too, from `first_ring`. The work-group's size is a power of two, and at most STRANDS.
__kernel ONE_ITEM_ON_CPU NARROW_THREADS void survey(SURVEY_PARAMETERS, __global const real *state,
                                                    int first_ring, int want_planes, BudgetPlanes budget,
                                                    real least_speed, int plane_before) {
    int ring = first_ring + OWN_GROUP(1) * SITE_RINGS;
#if LONG_STEPS
    if (ring >= 0 && ring < shape.rings)
        survey_pace(state, rings, forces, shape, ring, results, shared, least_speed, plane_before);
#endif
    ringwise scale = RINGWISE(rings, shape, RING_SCALE, ring),
             unscale = RINGWISE(rings, shape, RING_UNSCALE, ring);
    FOR_STRANDS(strand) {
        lanes found[SURVEY_FIRST_TOTAL];
        UNROLL for (int which = SURVEY_FIRST_COMMON; which < SURVEY_FIRST_TOTAL; which++) found[which] =
            neutral(which);
        ALONG_STRAND(column, strand) {
            lanes g[SITE_VALUES], bottom = bottom_at(forces, shape, ring, column);
            load_site(g, state, shape, ring, column);
            Flow flow = flow_of(g, bottom, scale, unscale);
            if (want_planes) store_flow(flow, g, planes, shape, ring, column);
            lanes square = dot_of(flow.u, flow.u), speed = sqrt(square);
            lanes thinner = COASTS ? 1 - flow.density : 0 - flow.excess;
            include(found, SURVEY_SPEED, speed, shape, column);
            include(found, SURVEY_WAVE,
                    fastest_wave(flow, g, speed, budget.of[SURVEY_SOURCE_GAIN - SURVEY_WORK] >= 0), shape,
                    column);
            include(found, SURVEY_MACH, SHALLOW_WATER ? per_mass(square, 2 * flow.density) : square, shape,
                    column);
            include(found, SURVEY_THINNEST, thinner, shape, column);
            include(found, SURVEY_THICKEST, 0 - thinner, shape, column);
            UNROLL for (int i = 0; i < BUDGET_SUMS; i++) if (budget.of[i] >= 0) include(
                found, SURVEY_WORK + i, take_sum(forces, budget.of[i], shape, ring, column), shape, column);
        }
        report(results, shape, ring, strand, found, SURVEY_FIRST_COMMON, SURVEY_FIRST_TOTAL, shared);
    }
}

// The work of compressing an isothermal gas by 1 + e: (1 + e) ln(1 + e) - e. The series keeps small ones
// exact.
INLINE lanes compression(lanes e) {
    lanes series = 0;
    UNROLL for (int n = 12; n >= 2; n--) series = MAD(-e, series, REAL(1.0) / (n * (n - 1)));
    series *= e * e;
    return ANY(fabs(e) > REAL(0.06))
               ? (fabs(e) > REAL(0.06) ? MAD(1 + e, log(COASTS ? larger(FLT_MIN, 1 + e) : 1 + e), 1 - (1 + e))
                                       : series)
               : series;
}

// About the axis of rotation, and less that of the fluid at rest.
INLINE lanes angular_momentum(Tangent u, lanes thicker, real rotation, real axis_x, real axis_z,
                              __global const real *rings, __global const real *columns, Shape shape, int ring,
                              int column) {
    ringwise sine = RINGWISE(rings, shape, RING_R, ring);
    Tangent turning = {0, axis_z * sine};
    if (TILTED) {
        turning.theta = -axis_x * COLUMNWISE(columns, shape, COLUMN_WAVES + 3, column);
        turning.phi -= axis_x * RINGWISE(rings, shape, RING_Z, ring) *
                       COLUMNWISE(columns, shape, COLUMN_WAVES + 2, column);
    }
    return MAD(1 + thicker, dot_of(turning, u), rotation * dot_of(turning, turning) * thicker);
}

// The integrals, from the planes that `survey` left.
__kernel ONE_ITEM_ON_CPU NARROW_THREADS void totals(SURVEY_PARAMETERS, __global const real *columns,
                                                    real rotation, real axis_x, real axis_z,
                                                    int plane_remainder, __global const real *state) {
    int ring = OWN_GROUP(1) * SITE_RINGS;
    FOR_STRANDS(strand) {
        lanes found[SURVEY_COLUMNS], value[SURVEY_COLUMNS];
        UNROLL for (int which = SURVEY_FIRST_TOTAL; which < SURVEY_COLUMNS; which++) found[which] =
            neutral(which);
        ALONG_STRAND(column, strand) {
            lanes excess = LOAD(planes + plane_at(shape, FLOW_DENSITY, ring, column)),
                  bottom = bottom_at(forces, shape, ring, column);
            lanes surface = MOMENTS ? excess : excess + bottom, thicker = MOMENTS ? excess - bottom : excess,
                  density = 1 + thicker;
#if COASTS
            density = excess - floor_of(bottom);
#endif
            mask is_wet = COASTS ? IS_WET(density) : (mask)-1;
            Gradient g = gradient_of(planes, FLOW_U_THETA, rings, shape, ring, column);
            lanes shear =
                dot_of(g.shear, STRESS_PLANES == FLOW_U_THETA
                                    ? g.shear
                                    : gradient_of(planes, STRESS_PLANES, rings, shape, ring, column).shear);
            value[SURVEY_MASS] = COASTS ? density : excess;
            value[SURVEY_SURFACE] = surface;
            value[SURVEY_POTENTIAL] = SHALLOW_WATER ? surface * surface : compression(excess);
            // Land that stands above the surface at rest holds no energy.
            lanes ground = larger(bottom - 1, 0);
            if (COASTS && SHALLOW_WATER) value[SURVEY_POTENTIAL] = (surface - ground) * (surface + ground);
            value[SURVEY_ANGULAR] =
                angular_momentum(g.u, thicker, rotation, axis_x, axis_z, rings, columns, shape, ring, column);
            coriolis_t coriolis = coriolis_at(rings, columns, shape, ring, column);
            value[SURVEY_KINETIC] = REAL(0.5) * density * dot_of(g.u, g.u);
            value[SURVEY_ENSTROPHY] = REAL(0.5) * g.vorticity * g.vorticity;
            value[SURVEY_POTENTIAL_ENSTROPHY] =
                SHALLOW_WATER ? (g.vorticity + coriolis) * (g.vorticity + coriolis) / (2 * density)
                              : (lanes)0;
            // Shallow water has no bulk viscosity.
            lanes level = viscous_level(excess);
            value[SURVEY_VISCOUS] =
                level * (SHALLOW_WATER ? level * shear : MAD(g.divergence, g.divergence, shear));
#if !MOMENTS
            lanes own[SITE_VALUES];
            load_site(own, state, shape, ring, column);
            Flow flow = {surface, thicker, density, g.u};
            value[SURVEY_VISCOUS] =
                stress_power(held_stress(own, flow, RINGWISE(rings, shape, RING_UNSCALE, ring)), g);
#endif
            UNROLL for (int which = SURVEY_ENSTROPHY; which <= SURVEY_VISCOUS; which++) value[which] =
                is_wet ? value[which] : (lanes)0;
            FOR_TRACERS(k) {
                lanes q = LOAD(planes + plane_at(shape, FLOW_PLANES + k, ring, column)),
                      *own = value + SURVEY_TRACERS + TRACER_COLUMNS * k;
                own[TRACER_LEAST] = is_wet ? -q : -(lanes)INFINITY;
                own[TRACER_MOST] = is_wet ? q : -(lanes)INFINITY;
                own[TRACER_DEBT] = own[TRACER_ROOM] = 0;
                own[TRACER_MASS] =
                    MAD(density, q, LOAD(forces + plane_at(shape, plane_remainder + k, ring, column)));
                if (COASTS)
                    own[TRACER_MASS] +=
                        is_wet ? (lanes)0
                               : LOAD(state + cell_at(shape, ring, column) + (FLUID + k) * VALUE_STEP(shape));
            }
            UNROLL for (int which = SURVEY_FIRST_TOTAL; which < SURVEY_COLUMNS; which++)
                include(found, which, value[which], shape, column);
        }
        report(results, shape, ring, strand, found, SURVEY_FIRST_TOTAL, SURVEY_COLUMNS, shared);
    }
}

// The pressure tensor as three planes, from the state and the planes that `survey` left.
__kernel ONE_ITEM_ON_CPU NARROW_THREADS void pressure(__global real *tensor, __global const real *planes,
                                                      __global const real *state, __global const real *rings,
                                                      __global const real *forces, Shape shape) {
    int ring = OWN_GROUP(1) * SITE_RINGS;
    FOR_OWN_COLUMNS(column, SITE_COLUMNS) {
        lanes fields[3];
        Gradient gradient = {{0, 0}};
        if (STRESS) gradient = gradient_of(planes, FLOW_U_THETA, rings, shape, ring, column);
        set_pressure_at(fields, state, gradient, rings, forces, shape, ring, column);
        UNROLL for (int k = 0; k < 3; k++) STORE(tensor + plane_at(shape, k, ring, column), fields[k]);
    }
}

// A work-group reduces one column of the results to the roots of the slab's subtrees, as [root][column].
__kernel ONE_ITEM_ON_CPU void reduce(__global real *results, __global const real *rings, Shape shape,
                                     __global real *roots, int first_column) {
    int which = first_column + OWN_GROUP(0), me = OWN_ITEM, items = ITEMS;
    __global real *values = results + TABLE_AT(shape, which, 0);
    bool is_mass = which == SURVEY_MASS || which == SURVEY_ADDED_MASS || which >= SURVEY_TRACERS;
    __global const real *weights = rings + TABLE_AT(shape, is_mass ? RING_MASS_WEIGHT : RING_WEIGHT, 0);
    for (int ring = me; ring < shape.rings && survey_is_sum(which); ring += items)
        values[ring] *= weights[ring];
    for (int gap = 1; gap < shape.rings; gap *= 2) {
        GROUP_BARRIER(CLK_GLOBAL_MEM_FENCE);
        int offset = shape.first_ring % (2 * gap),
            reach = shape.first_ring + shape.rings == shape.n_theta ? gap + 1 : 2 * gap;
        for (int ring = (offset ? 2 * gap - offset : 0) + 2 * gap * me; ring + reach <= shape.rings;
             ring += 2 * gap * items)
            values[ring] = merged_one(which, values[ring], values[ring + gap]);
    }
    GROUP_BARRIER(CLK_GLOBAL_MEM_FENCE);
    for (int ring = 0; me == 0 && ring < shape.rings; roots += SURVEY_COLUMNS) {
        roots[which] = values[ring];
        ring += subtree_rings(shape.first_ring + ring, shape.first_ring + shape.rings, shape.n_theta);
    }
}
