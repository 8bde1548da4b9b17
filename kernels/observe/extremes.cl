// The extremes of the fields TRACKED, and the time at which the field ARRIVING has changed.
#include "kernels/observe/fields.cl"

// Times are never 0, which stands for one that an earlier release has not kept.
#define EARLIEST REAL(1e-30)

// A value that is not a number replaces both, and stays.
INLINE void widen_extremes(__global real *most, __global real *least, __global real *when, lanes value,
                           mask counts, real time) {
    lanes high = LOAD(most), low = LOAD(least);
    STORE(when, counts && value > high ? (lanes)fmax(time, EARLIEST) : LOAD(when));
    STORE(most, counts && (value > high || value != value) ? value : high);
    STORE(least, counts && (value < low || value != value) ? value : low);
}

// Only a change adds to the sum, which keeps its digits.
INLINE void time_wetness(__global real *planes, mask is_wet, Context s) {
    __global real *before = planes + WET_BEFORE * BLOCKS_STEP, *since = planes + WET_SINCE * BLOCKS_STEP;
    lanes total = s.is_start ? (lanes)EARLIEST : LOAD(before), began = s.is_start ? (lanes)0 : LOAD(since);
    STORE(before, !is_wet && began > 0 && total > 0 ? total + (s.time - (began - 1)) : total);
    STORE(since, !is_wet ? (lanes)0 : began > 0 ? began : (lanes)(1 + s.time));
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
    set_further_fields(fields, q, s, ring, column);
    __global real *own = s.extremes + blocks_at(s.shape, EXTREME_VALUES, ring, column);
    __global real *when =
        s.extreme_times + blocks_at(s.shape, popcount(TRACKED) + COASTS * WET_PLANES, ring, column);
    FOR_FIELDS(field, TRACKED) {
        __global real *most = own + EXTREME_MOST * BLOCKS_STEP, *least = own + EXTREME_LEAST * BLOCKS_STEP;
        if (s.is_start) STORE(most, -INFINITY), STORE(least, INFINITY);
        if (s.extremes_count > 0)
            widen_extremes(most, least, when, fields[field], has_value(field, flow.surface, bottom), s.time);
        own += EXTREME_PLANES * BLOCKS_STEP, when += BLOCKS_STEP;
    }
    if (COASTS)
        time_wetness(when, s.extremes_count > 0 ? has_value(FIELD_SPEED, flow.surface, bottom) : (mask)0, s);
#if ARRIVING >= 0
    __global real *start = own + ARRIVAL_START * BLOCKS_STEP, *arrival = own + ARRIVAL_TIME * BLOCKS_STEP;
    if (s.is_start) STORE(start, fields[ARRIVING]), STORE(arrival, INFINITY);
    mask has_come =
        fabs(fields[ARRIVING] - LOAD(start)) >= s.arrival_change && has_value(ARRIVING, flow.surface, bottom);
    STORE(arrival, has_come ? smaller(s.time, LOAD(arrival)) : LOAD(arrival));
#endif
}
