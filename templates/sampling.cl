// Probes and time means. PROBED and AVERAGED have a bit for each field that they take.

#define FIELDS (FIELD_NAMED + TRACERS)
#define FOR_FIELDS(field, set) UNROLL for (int field = 0; field < FIELDS; field++) if ((set) >> field & 1)

// All but the tracers. The density and the surface count from rest.
INLINE void set_fields(lanes *fields, lanes excess, lanes bottom, Gradient g, lanes coriolis) {
    fields[FIELD_DENSITY] = MOMENTS ? excess - bottom : excess;
    fields[FIELD_U_THETA] = g.u.theta;
    fields[FIELD_U_PHI] = g.u.phi;
    fields[FIELD_VORTICITY] = g.vorticity;
    fields[FIELD_DIVERGENCE] = g.divergence;
    fields[FIELD_SURFACE] = MOMENTS ? excess : excess + bottom;
    fields[FIELD_POTENTIAL_VORTICITY] = (g.vorticity + coriolis) / (1 + fields[FIELD_DENSITY]);
    fields[FIELD_SPEED] = sqrt(dot_of(g.u, g.u));
}

#if PROBED
// Probes lie anywhere, so these take one cell, in every lane.
#define ONE_RING(which, ring) rings[TABLE_AT(shape, which, ring)]
#define PROBE_PARAMETERS                                                                                     \
    __global const real *state, __global const real *rings, __global const real *forces, Shape shape

INLINE lanes one_bottom(PROBE_PARAMETERS, int ring, int column) {
    return TOPOGRAPHY ? forces[plane_at(shape, PLANE_BOTTOM, ring, column)] : 0;
}

INLINE Flow one_flow(PROBE_PARAMETERS, int ring, int column) {
    lanes g[VALUES];
    UNROLL for (int p = 0; p < FLUID; p++) g[p] = state[cell_at(shape, ring, column) + p * VALUE_STEP(shape)];
    return flow_of(g, one_bottom(state, rings, forces, shape, ring, column), ONE_RING(RING_SCALE, ring),
                   ONE_RING(RING_UNSCALE, ring));
}

// `along` points at the cell's own velocity, between those of its neighbours on the ring.
INLINE Gradient one_gradient(PROBE_PARAMETERS, const Tangent *along, int ring, int column) {
    Tangent south = {0, 0}, east = {0, 0};
    UNROLL_ON_CPU for (int k = GHOST_RINGS; k > 0; k--) {
        Tangent below = one_flow(state, rings, forces, shape, ring + k, column).u,
                above = one_flow(state, rings, forces, shape, ring - k, column).u;
        south.theta = MAD(difference_weight(k), below.theta - above.theta, south.theta);
        east.theta = MAD(difference_weight(k), below.phi - above.phi, east.theta);
    }
    UNROLL for (int k = GHOST_RINGS; k > 0; k--) {
        south.phi = MAD(difference_weight(k), along[k].theta - along[-k].theta, south.phi);
        east.phi = MAD(difference_weight(k), along[k].phi - along[-k].phi, east.phi);
    }
    return gradient_from(*along, south, east, ONE_RING(RING_ZONAL, ring), ONE_RING(RING_CURVATURE, ring),
                         shape);
}

// A work-item interpolates along one ring of one probe, if the slab has it. `starts` has that ring and its
// first column, and `weights` those of the columns.
__kernel ONE_ITEM_ON_CPU NARROW_THREADS void probe(PROBE_PARAMETERS, __global const real *columns,
                                                   __global const int *starts, __global const real *weights,
                                                   __global real *readings, int first) {
    int row = get_global_id(0), ring = starts[2 * row] - shape.first_ring;
    if (ring < 0 || ring >= shape.rings) return;
    lanes sums[FIELDS], fields[FIELDS];
    FOR_FIELDS(field, PROBED) sums[field] = 0;
    Tangent window[2 * GHOST_RINGS + 1] = {{0, 0}};
    ROLLED for (int i = -2 * GHOST_RINGS; i < PROBE_POINTS; i++) {
        UNROLL for (int k = 0; k < 2 * GHOST_RINGS; k++) window[k] = window[k + 1];
        window[2 * GHOST_RINGS] = one_flow(state, rings, forces, shape, ring,
                                           wrapped_column(starts[2 * row + 1] + i + GHOST_RINGS, shape.n_phi))
                                      .u;
        if (i < 0) continue;
        int column = wrapped_column(starts[2 * row + 1] + i, shape.n_phi);
        Flow flow = one_flow(state, rings, forces, shape, ring, column);
        set_fields(fields, flow.excess, one_bottom(state, rings, forces, shape, ring, column),
                   one_gradient(state, rings, forces, shape, window + GHOST_RINGS, ring, column),
                   ONE_RING(RING_CORIOLIS, ring) +
                       ONE_RING(RING_CORIOLIS_X, ring) * columns[(COLUMN_WAVES + 2) * shape.pitch + column]);
        FOR_TRACERS(k)
            fields[FIELD_NAMED + k] =
                state[cell_at(shape, ring, column) + (FLUID + k) * VALUE_STEP(shape)] / flow.density;
        FOR_FIELDS(field, PROBED)
            sums[field] = MAD(weights[row * PROBE_POINTS + i], fields[field], sums[field]);
    }
    readings += first + row * popcount(PROBED);
    FOR_FIELDS(field, PROBED) {
        LaneArray sum = {sums[field]};
        *readings++ = sum.one[0];
    }
}
#endif

#if AVERAGED
// Like a survey's, on the ghost rings too.
__kernel ONE_ITEM_ON_CPU void flow_planes(__global real *planes, __global const real *rings,
                                          __global const real *forces, Shape shape,
                                          __global const real *state, int first_ring) {
    int ring = first_ring + get_group_id(1) * SITE_RINGS;
    FOR_OWN_COLUMNS(column, SITE_COLUMNS) {
        lanes g[VALUES];
        load_site(g, state, shape, ring, column);
        store_flow(flow_of(g, bottom_at(forces, shape, ring, column),
                           RINGWISE(rings, shape, RING_SCALE, ring),
                           RINGWISE(rings, shape, RING_UNSCALE, ring)),
                   g, planes, shape, ring, column);
    }
}

// By Kahan's summation in single precision, with what was lost two planes on.
INLINE void add_to_sum(__global real *sum, index_t step, lanes term, bool is_first) {
    lanes before = is_first ? (lanes)0 : LOAD(sum);
    if (SINGLE && !is_first) term += LOAD(sum + 2 * step);
    STORE(sum, before + term);
    if (SINGLE) STORE(sum + 2 * step, term - ((before + term) - before));
}

// `sums` is laid out in blocks, like a state, but has no ghosts.
__kernel ONE_ITEM_ON_CPU NARROW_THREADS void average(__global const real *planes, __global const real *rings,
                                                     __global const real *forces, Shape shape,
                                                     __global const real *columns, __global real *sums,
                                                     real weight, int is_first) {
    const int each = SINGLE ? SUM_PLANES_IN_SINGLE : SUM_PLANES, all = each * popcount(AVERAGED);
    int ring = get_group_id(1) * SITE_RINGS;
    index_t step = AXISYMMETRIC ? shape.padded_rings : BLOCK;
    FOR_OWN_COLUMNS(column, SITE_COLUMNS) {
        lanes fields[FIELDS];
        set_fields(fields, LOAD(planes + plane_at(shape, FLOW_DENSITY, ring, column)),
                   bottom_at(forces, shape, ring, column),
                   gradient_of(planes, FLOW_U_THETA, rings, shape, ring, column),
                   coriolis_at(rings, columns, shape, ring, column));
        FOR_TRACERS(k)
            fields[FIELD_NAMED + k] = LOAD(planes + plane_at(shape, FLOW_PLANES + k, ring, column));
        __global real *own =
            sums + (AXISYMMETRIC
                        ? ring
                        : ((index_t)ring * shape.pitch + column / BLOCK * BLOCK) * all + column % BLOCK);
        UNROLL for (int i = 0; i < all * BLOCK && !AXISYMMETRIC; i += 64 / sizeof(real))
            PREFETCH(own + 4 * all * BLOCK + i);
        FOR_FIELDS(field, AVERAGED) {
            if (is_first) STORE(own + SUM_FIRST * step, fields[field]);
            lanes change = fields[field] - LOAD(own + SUM_FIRST * step);
            add_to_sum(own + SUM_PLAIN * step, step, weight * change, is_first);
            add_to_sum(own + SUM_SQUARES * step, step, weight * change * change, is_first);
            own += each * step;
        }
    }
}
#endif
