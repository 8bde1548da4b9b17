// Probes. PROBED has a bit for each field that they take.
#include "kernels/observe/fields.cl"
#include "kernels/operators/one_cell.cl"

// A work-item interpolates along one ring of one probe, if the slab has it. `probe_starts` has that ring and
// its first column, and `probe_weights` those of the columns.
INLINE void probe(Context s) {
    int row = s.group, ring = s.probe_starts[2 * row] - s.shape.first_ring,
        first_column = s.probe_starts[2 * row + 1];
    if (ring < 0 || ring >= s.shape.rings) return;
    const int each = popcount(PROBED);
    lanes sums[FIELDS], fields[FIELDS], lowest = INFINITY, sill = -INFINITY;
    FOR_FIELDS(field, PROBED) sums[field] = 0;
    __global const real *weights = s.probe_weights + PROBE_POINTS * row;
    __global real *readings =
        s.readings + s.first_reading + (s.layer * s.probe_rows + row) * PROBE_ROW_VALUES;
    __global real *notes = readings + 3 * each;
    Tangent window[2 * GHOST_RINGS + 1] = {{0, 0}};
    ROLLED for (int i = -2 * GHOST_RINGS; i < PROBE_POINTS; i++) {
        UNROLL for (int k = 0; k < 2 * GHOST_RINGS; k++) window[k] = window[k + 1];
        window[2 * GHOST_RINGS] =
            one_flow(s, ring, wrapped_column(first_column + i + GHOST_RINGS, s.shape.n_phi)).u;
        if (i < 0) continue;
        int column = wrapped_column(first_column + i, s.shape.n_phi);
        Flow flow = one_flow(s, ring, column);
        Gradient gradient = one_gradient(s, window + GHOST_RINGS, ring, column);
        lanes g[SITE_VALUES], bottom = one_bottom(s, ring, column);
        if (HAS_PRESSURE(PROBED)) {
            load_cell(g, s.state, s.shape, ring, column);
            set_pressure(fields + FIELD_P_THETA_THETA, g, bottom, gradient, ONE_RING(RING_SCALE, ring),
                         ONE_RING(RING_UNSCALE, ring), ONE_RING(RELAXATION_TIME, ring));
        }
        set_fields(fields, stored_level(flow), bottom, gradient,
                   ONE_RING(RING_CORIOLIS, ring) +
                       ONE_RING(RING_CORIOLIS_X, ring) * s.columns[COLUMN_COSINE * s.shape.pitch + column]);
        FOR_TRACERS(k)
            fields[FIELD_NAMED + k] = tracer_of(
                k, s.state[cell_at(s.shape, ring, column) + (FLUID + k) * VALUE_STEP(s.shape)], flow.density);
#if LAYERS
        fields[FIELD_SURFACE] = top_at(s, ring, column, true);
#endif
        FOR_DERIVED(k) fields[FIELD_NAMED + TRACERS + k] = *in_plane(s, PLANE_DERIVED + k, ring, column);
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
