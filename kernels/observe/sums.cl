// What sums over time share.
#include "kernels/observe/fields.cl"

// By Kahan's summation in single precision, with what was lost at `lost`.
INLINE void add_to_sum(__global real *sum, __global real *lost, lanes term, bool is_first) {
    lanes before = is_first ? (lanes)0 : LOAD(sum);
    if (SINGLE && !is_first) term += LOAD(lost);
    STORE(sum, before + term);
    if (SINGLE) STORE(lost, term - ((before + term) - before));
}

// From the planes of the flow. Those that are not wanted may be left out.
INLINE void sample_fields(lanes *fields, int wanted, Context s, int ring, int column) {
    lanes q[TRACERS + 1];
    Gradient gradient = gradient_of(s, s.flow, FLOW_U_THETA, ring, column);
    set_fields(fields, LOAD(in_flow(s, FLOW_DENSITY, ring, column)), bottom_at(s, ring, column), gradient,
               coriolis_at(s, ring, column));
    if (HAS_PRESSURE(wanted)) set_pressure_at(fields + FIELD_P_THETA_THETA, gradient, s, ring, column);
    FOR_TRACERS(k) q[k] = LOAD(in_flow(s, FLOW_PLANES + k, ring, column));
    set_further_fields(fields, q, s, ring, column);
}
