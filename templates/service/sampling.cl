// The fields on the device, their time means and their extremes. AVERAGED and TRACKED have a bit for each
// field that they take.

#define FIELDS (FIELD_NAMED + TRACERS + DERIVED)
#define FOR_DERIVED(k) UNROLL for (int k = 0; k < DERIVED; k++)
#define FOR_FIELDS(field, set) UNROLL for (int field = 0; field < FIELDS; field++) if ((set) >> field & 1)

#define HAS_PRESSURE(set) ((set) >> FIELD_P_THETA_THETA & 7)

// All but the tracers and the pressure. The density and the surface count from rest.
INLINE void set_fields(lanes *fields, lanes excess, lanes bottom, Gradient g, lanes coriolis) {
    fields[FIELD_DENSITY] = MOMENTS ? excess - bottom : excess;
    fields[FIELD_U_THETA] = g.u.theta;
    fields[FIELD_U_PHI] = g.u.phi;
    fields[FIELD_VORTICITY] = g.vorticity;
    fields[FIELD_DIVERGENCE] = g.divergence;
    fields[FIELD_SURFACE] = MOMENTS ? excess : excess + bottom;
    fields[FIELD_POTENTIAL_VORTICITY] = (g.vorticity + coriolis) / (1 + fields[FIELD_DENSITY]);
    fields[FIELD_SPEED] = sqrt(dot_of(g.u, g.u));
#if COASTS
    UNROLL for (int field = FIELD_VORTICITY; field <= FIELD_POTENTIAL_VORTICITY;
                field++) if (field != FIELD_SURFACE) fields[field] =
        IS_WET(excess - floor_of(bottom)) ? fields[field] : (lanes)0;
#endif
}

INLINE mask has_value(int field, lanes level, lanes bottom) {
    return COASTS && field_needs_water(field) ? IS_WET(level - (bottom - 1)) : (mask)-1;
}

// `sums` is laid out in blocks, like a state, but has no ghosts.
#define SUM_STEP (AXISYMMETRIC ? shape.padded_rings : BLOCK)

INLINE __global real *sums_at(__global real *sums, Shape shape, int ring, int column) {
    return sums + (AXISYMMETRIC
                       ? ring
                       : ((index_t)ring * shape.pitch + column / BLOCK * BLOCK) * ALL_SUMS + column % BLOCK);
}

#if NEEDS_FLOW_PLANES
// Like a survey's, on the ghost rings too.
__kernel ONE_ITEM_ON_CPU void flow_planes(__global real *planes, __global const real *rings,
                                          __global const real *forces, Shape shape,
                                          __global const real *state, int first_ring) {
    int ring = first_ring + OWN_GROUP(1) * SITE_RINGS;
    FOR_OWN_COLUMNS(column, SITE_COLUMNS) {
        lanes g[SITE_VALUES];
        load_site(g, state, shape, ring, column);
        store_flow(flow_of(g, bottom_at(forces, shape, ring, column),
                           RINGWISE(rings, shape, RING_SCALE, ring),
                           RINGWISE(rings, shape, RING_UNSCALE, ring)),
                   g, planes, shape, ring, column);
    }
}

#endif

#if AVERAGED
// By Kahan's summation in single precision, with what was lost at `lost`.
INLINE void add_to_sum(__global real *sum, __global real *lost, lanes term, bool is_first) {
    lanes before = is_first ? (lanes)0 : LOAD(sum);
    if (SINGLE && !is_first) term += LOAD(lost);
    STORE(sum, before + term);
    if (SINGLE) STORE(lost, term - ((before + term) - before));
}

// Until a field has had a value, its first is not a number.
INLINE void add_sample(__global real *sums, index_t step, lanes value, mask counts, real weight,
                       bool is_first) {
    lanes first = is_first ? (lanes)NAN : LOAD(sums + SUM_FIRST * step);
    if (COASTS || is_first) STORE(sums + SUM_FIRST * step, first = counts && first != first ? value : first);
    lanes change = counts ? value - first : (lanes)0;
    add_to_sum(sums + SUM_PLAIN * step, sums + (SUM_PLAIN + 2) * step, weight * change, is_first);
    add_to_sum(sums + SUM_SQUARES * step, sums + (SUM_SQUARES + 2) * step, weight * change * change,
               is_first);
}

__kernel ONE_ITEM_ON_CPU NARROW_THREADS void average(__global const real *planes, __global const real *rings,
                                                     __global const real *forces, Shape shape,
                                                     __global const real *columns, __global real *sums,
                                                     __global const real *state, real weight, int is_first) {
    const int each = SINGLE ? SUM_PLANES_IN_SINGLE : SUM_PLANES;
    int ring = OWN_GROUP(1) * SITE_RINGS;
    index_t step = SUM_STEP;
    FOR_OWN_COLUMNS(column, SITE_COLUMNS) {
        lanes fields[FIELDS];
        Gradient gradient = gradient_of(planes, FLOW_U_THETA, rings, shape, ring, column);
        lanes level = LOAD(planes + plane_at(shape, FLOW_DENSITY, ring, column)),
              bottom = bottom_at(forces, shape, ring, column);
        set_fields(fields, level, bottom, gradient, coriolis_at(rings, columns, shape, ring, column));
        if (HAS_PRESSURE(AVERAGED))
            set_pressure_at(fields + FIELD_P_THETA_THETA, state, gradient, rings, forces, shape, ring,
                            column);
        FOR_TRACERS(k)
            fields[FIELD_NAMED + k] = LOAD(planes + plane_at(shape, FLOW_PLANES + k, ring, column));
        FOR_DERIVED(k)
        fields[FIELD_NAMED + TRACERS + k] = LOAD(forces + plane_at(shape, PLANE_DERIVED + k, ring, column));
        __global real *own = sums_at(sums, shape, ring, column);
        UNROLL for (int i = 0; i < SUMS_OF_MEANS * BLOCK && !AXISYMMETRIC; i += 64 / sizeof(real))
            PREFETCH(own + 4 * ALL_SUMS * BLOCK + i);
        if (COASTS) {
            __global real *dry_time = own + (ALL_SUMS - DRY_TIME_PLANES) * step;
            add_to_sum(dry_time, dry_time + step,
                       has_value(FIELD_SPEED, level, bottom) ? (lanes)0 : (lanes)weight, is_first);
        }
        FOR_FIELDS(field, AVERAGED) {
            add_sample(own, step, fields[field], has_value(field, level, bottom), weight, is_first);
            own += each * step;
        }
    }
}
#endif

#if TRACKED || ARRIVING >= 0
// A value that is not a number replaces both, and stays.
INLINE void widen_extremes(__global real *most, __global real *least, lanes value, mask counts) {
    lanes high = LOAD(most), low = LOAD(least);
    STORE(most, counts && (value > high || value != value) ? value : high);
    STORE(least, counts && (value < low || value != value) ? value : low);
}

// A work-group takes `height` sites of rings. Before output.extremes_from, `counts` is 0.
__kernel ONE_ITEM_ON_CPU NARROW_THREADS void track(__global const real *planes, __global const real *rings,
                                                   __global const real *forces, Shape shape,
                                                   __global const real *columns, __global real *sums,
                                                   __global const real *state, int height, real time,
                                                   real change, int is_start, int counts) {
    int first = OWN_GROUP(1) * height * SITE_RINGS, end = min(first + height * SITE_RINGS, shape.rings);
    for (int ring = first; ring < end; ring += SITE_RINGS)
        FOR_OWN_COLUMNS(column, SITE_COLUMNS) {
            lanes g[SITE_VALUES], fields[FIELDS], bottom = bottom_at(forces, shape, ring, column);
            load_site(g, state, shape, ring, column);
            Flow flow = flow_of(g, bottom, RINGWISE(rings, shape, RING_SCALE, ring),
                                RINGWISE(rings, shape, RING_UNSCALE, ring));
            Gradient gradient = {flow.u};
            if (TRACKS_GRADIENT) gradient = gradient_of(planes, FLOW_U_THETA, rings, shape, ring, column);
            set_fields(fields, stored_level(flow), bottom, gradient,
                       coriolis_at(rings, columns, shape, ring, column));
            if (HAS_PRESSURE(TRACKED) || (ARRIVING >= FIELD_P_THETA_THETA && ARRIVING < FIELD_NAMED))
                set_pressure_at(fields + FIELD_P_THETA_THETA, state, gradient, rings, forces, shape, ring,
                                column);
            FOR_TRACERS(k) fields[FIELD_NAMED + k] = per_mass(g[FLUID + k], flow.density);
            FOR_DERIVED(k)
            fields[FIELD_NAMED + TRACERS + k] =
                LOAD(forces + plane_at(shape, PLANE_DERIVED + k, ring, column));
            __global real *own = sums_at(sums, shape, ring, column) + SUMS_OF_MEANS * SUM_STEP;
            FOR_FIELDS(field, TRACKED) {
                __global real *most = own + EXTREME_MOST * SUM_STEP, *least = own + EXTREME_LEAST * SUM_STEP;
                if (is_start) STORE(most, -INFINITY), STORE(least, INFINITY);
                if (counts)
                    widen_extremes(most, least, fields[field], has_value(field, flow.surface, bottom));
                own += EXTREME_PLANES * SUM_STEP;
            }
#if ARRIVING >= 0
            __global real *start = own + ARRIVAL_START * SUM_STEP, *arrival = own + ARRIVAL_TIME * SUM_STEP;
            if (is_start) STORE(start, fields[ARRIVING]), STORE(arrival, INFINITY);
            mask has_come =
                fabs(fields[ARRIVING] - LOAD(start)) >= change && has_value(ARRIVING, flow.surface, bottom);
            STORE(arrival, has_come ? smaller(time, LOAD(arrival)) : LOAD(arrival));
#endif
        }
}
#endif
