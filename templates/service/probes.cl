// Probes. PROBED has a bit for each field that they take.

// Probes lie anywhere, so these take one cell, in every lane.
#define ONE_RING(which, ring) rings[TABLE_AT(shape, which, ring)]
#define PROBE_PARAMETERS                                                                                     \
    __global const real *state, __global const real *rings, __global const real *forces, Shape shape
#define PROBE_ARGUMENTS state, rings, forces, shape

INLINE lanes one_bottom(PROBE_PARAMETERS, int ring, int column) {
    return TOPOGRAPHY ? forces[plane_at(shape, PLANE_BOTTOM, ring, column)] : 0;
}

INLINE Flow one_flow(PROBE_PARAMETERS, int ring, int column) {
    lanes g[SITE_VALUES];
    load_cell(g, state, shape, ring, column);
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
    bool last = !is_northern(shape, ring);
    if (has_wall(shape, last) && rings_from(shape, last, ring) < GHOST_RINGS) {
        south.theta = east.theta = 0;
        ROLLED for (int k = 0; k < STENCIL_CELLS; k++) {
            Tangent u = one_flow(state, rings, forces, shape, ring_at(shape, last, k), column).u;
            south.theta = MAD(ONE_RING(RING_ONE_SIDED + k, ring), u.theta, south.theta);
            east.theta = MAD(ONE_RING(RING_ONE_SIDED + k, ring), u.phi, east.theta);
        }
    }
    UNROLL for (int k = GHOST_RINGS; k > 0; k--) {
        south.phi = MAD(difference_weight(k), along[k].theta - along[-k].theta, south.phi);
        east.phi = MAD(difference_weight(k), along[k].phi - along[-k].phi, east.phi);
    }
    return gradient_from(*along, south, east, ONE_RING(RING_ZONAL, ring),
                         ONE_RING(RING_EXACT_CURVATURE, ring), rings_per_length(rings, shape));
}

// A work-item interpolates along one ring of one probe, if the slab has it. `starts` has that ring and its
// first column, and `weights` those of the columns.
__kernel ONE_ITEM_ON_CPU NARROW_THREADS void probe(PROBE_PARAMETERS, __global const real *columns,
                                                   __global const int *starts, __global const real *weights,
                                                   __global real *readings, int first) {
    int row = OWN_GROUP(0) * ITEMS + OWN_ITEM, ring = starts[2 * row] - shape.first_ring;
    if (ring < 0 || ring >= shape.rings) return;
    const int each = popcount(PROBED);
    lanes sums[FIELDS], fields[FIELDS], lowest = INFINITY, sill = -INFINITY;
    FOR_FIELDS(field, PROBED) sums[field] = 0;
    weights += PROBE_POINTS * row;
    readings += first + row * (COASTS ? 3 * each + PROBE_NOTES : each);
    __global real *notes = readings + 3 * each;
    Tangent window[2 * GHOST_RINGS + 1] = {{0, 0}};
    ROLLED for (int i = -2 * GHOST_RINGS; i < PROBE_POINTS; i++) {
        UNROLL for (int k = 0; k < 2 * GHOST_RINGS; k++) window[k] = window[k + 1];
        window[2 * GHOST_RINGS] = one_flow(state, rings, forces, shape, ring,
                                           wrapped_column(starts[2 * row + 1] + i + GHOST_RINGS, shape.n_phi))
                                      .u;
        if (i < 0) continue;
        int column = wrapped_column(starts[2 * row + 1] + i, shape.n_phi);
        Flow flow = one_flow(state, rings, forces, shape, ring, column);
        Gradient gradient = one_gradient(state, rings, forces, shape, window + GHOST_RINGS, ring, column);
        lanes g[SITE_VALUES], bottom = one_bottom(state, rings, forces, shape, ring, column);
        if (HAS_PRESSURE(PROBED)) {
            load_cell(g, state, shape, ring, column);
            set_pressure(fields + FIELD_P_THETA_THETA, g, bottom, gradient, ONE_RING(RING_SCALE, ring),
                         ONE_RING(RING_UNSCALE, ring), ONE_RING(RELAXATION_TIME, ring));
        }
        set_fields(fields, stored_level(flow), bottom, gradient,
                   ONE_RING(RING_CORIOLIS, ring) +
                       ONE_RING(RING_CORIOLIS_X, ring) * columns[(COLUMN_WAVES + 2) * shape.pitch + column]);
        FOR_TRACERS(k)
            fields[FIELD_NAMED + k] =
                per_mass(state[cell_at(shape, ring, column) + (FLUID + k) * VALUE_STEP(shape)], flow.density);
        FOR_DERIVED(k)
        fields[FIELD_NAMED + TRACERS + k] = forces[plane_at(shape, PLANE_DERIVED + k, ring, column)];
        FOR_FIELDS(field, PROBED) sums[field] = MAD(weights[i], fields[field], sums[field]);
        lowest = smaller(lowest, flow.surface), sill = larger(sill, flow.surface - flow.density);
        int middle = i - (PROBE_POINTS / 2 - 1);
        if (!COASTS || middle < 0 || middle > 1) continue;
        __global real *own = readings + (1 + middle) * each;
        FOR_FIELDS(field, PROBED) *own++ = first_lane(fields[field]);
        notes[PROBE_SURFACES + middle] = first_lane(flow.surface),
                               notes[PROBE_DEPTHS + middle] = first_lane(flow.density);
    }
    FOR_FIELDS(field, PROBED) *readings++ = first_lane(sums[field]);
    if (COASTS) notes[PROBE_LOWEST] = first_lane(lowest), notes[PROBE_SILL] = first_lane(sill);
}
