// The extremes of the fields TRACKED, and the time at which the field ARRIVING has changed.
#include "kernels/observe/fields.cl"

// A value that is not a number replaces both, and stays.
INLINE void widen_extremes(__global real *most, __global real *least, lanes value, mask counts) {
    lanes high = LOAD(most), low = LOAD(least);
    STORE(most, counts && (value > high || value != value) ? value : high);
    STORE(least, counts && (value < low || value != value) ? value : low);
}

INLINE void track(Context s, int ring, int column) {
    lanes g[SITE_VALUES], q[TRACERS + 1], fields[FIELDS], bottom = bottom_at(s, ring, column);
    load_site(g, s.state, s.shape, ring, column);
    Flow flow = flow_at(s, g, ring, column);
    Gradient gradient = {flow.u};
    if (TRACKS_GRADIENT) gradient = gradient_of(s, s.flow, FLOW_U_THETA, ring, column);
    set_fields(fields, stored_level(flow), bottom, gradient, coriolis_at(s, ring, column));
    if (HAS_PRESSURE(TRACKED) || (ARRIVING >= FIELD_P_THETA_THETA && ARRIVING < FIELD_NAMED))
        set_pressure_at(fields + FIELD_P_THETA_THETA, gradient, s, ring, column);
    FOR_TRACERS(k) q[k] = tracer_of(k, g[FLUID + k], flow.density);
    set_named_fields(fields, q, s, ring, column);
    __global real *own = s.extremes + blocks_at(s.shape, EXTREME_VALUES, ring, column);
    FOR_FIELDS(field, TRACKED) {
        __global real *most = own + EXTREME_MOST * BLOCKS_STEP, *least = own + EXTREME_LEAST * BLOCKS_STEP;
        if (s.is_start) STORE(most, -INFINITY), STORE(least, INFINITY);
        if (s.extremes_count > 0)
            widen_extremes(most, least, fields[field], has_value(field, flow.surface, bottom));
        own += EXTREME_PLANES * BLOCKS_STEP;
    }
#if ARRIVING >= 0
    __global real *start = own + ARRIVAL_START * BLOCKS_STEP, *arrival = own + ARRIVAL_TIME * BLOCKS_STEP;
    if (s.is_start) STORE(start, fields[ARRIVING]), STORE(arrival, INFINITY);
    mask has_come =
        fabs(fields[ARRIVING] - LOAD(start)) >= s.arrival_change && has_value(ARRIVING, flow.surface, bottom);
    STORE(arrival, has_come ? smaller(s.time, LOAD(arrival)) : LOAD(arrival));
#endif
}
