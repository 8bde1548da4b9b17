// The operators of one level that are stencils. STENCIL_KINDS has a bit for each kind that the plan calls.
#include "kernels/operators/central.cl"
#include "kernels/operators/pairs.cl"

#define IS_CALL_OF(call, which) (STENCIL_KINDS >> (which)&1 && (call).kind == (which))
#define STORE_RING(plane, value)                                                                             \
    FOR_OWN_COLUMNS(column, LANES) STORE(in_plane(s, plane, ring, column), value)

INLINE void apply_laplacian(Context s, Call call, int kind, real per_length, int ring) {
    int weight = call.of[kind == WEIGHTED_LAPLACIAN];
    PairOperator o = {kind, call.of[0], weight, weight};
    store_divergence(s, o, per_length * per_length, call.result, ring);
    drain_into_walls(s, o, call.detail, per_length * per_length, call.result, ring);
}

INLINE void apply_transport(Context s, Call call, int kind, real per_length, int ring) {
    PairOperator o = {kind, call.of[0], call.of[1], call.of[2],
                      s.carried_speed * RING(s, RING_DAMPING, 0) * RING(s, UNIT_SPEED, 0)};
    store_divergence(s, o, -per_length, call.result, ring);
    if (kind == CARRY_DENSITY) return;
    FOR_OWN_COLUMNS(column, LANES) {
        Tangent u = {LOAD(in_plane(s, o.down, ring, column)), LOAD(in_plane(s, o.along, ring, column))},
                slope = {southward_slope(s, o.field, 1, ring, column),
                         eastward_slope(s, o.field, ring, column)};
        __global real *own = in_plane(s, call.result, ring, column);
        STORE(own, MAD(-per_length, dot_of(u, slope), LOAD(own)));
    }
}

APART_ON_CPU void stencils(Context s, int ring) {
    real per_length = 1 / unit_of_length(s);
    FOR_CALLS(each, s) {
        Call call = *each;
        int a = call.of[0], b = call.of[1];
        if (call.is_for_step && !s.is_choosing_step) continue;
        if (IS_CALL_OF(call, CARRY_CONCENTRATION))
            apply_transport(s, call, CARRY_CONCENTRATION, per_length, ring);
        if (IS_CALL_OF(call, CARRY_DENSITY)) apply_transport(s, call, CARRY_DENSITY, per_length, ring);
        if (IS_CALL_OF(call, LAPLACIAN)) apply_laplacian(s, call, LAPLACIAN, per_length, ring);
        if (IS_CALL_OF(call, WEIGHTED_LAPLACIAN))
            apply_laplacian(s, call, WEIGHTED_LAPLACIAN, per_length, ring);
        if (IS_CALL_OF(call, DIVERGENCE))
            STORE_RING(call.result, per_length * divergence_of(s, a, b, ring, column));
        if (IS_CALL_OF(call, CURL)) STORE_RING(call.result, per_length * curl_of(s, a, b, ring, column));
        if (IS_CALL_OF(call, GRADIENT_THETA))
            STORE_RING(call.result, per_length * southward_slope(s, a, call.detail ? -1 : 1, ring, column));
        if (IS_CALL_OF(call, GRADIENT_PHI))
            STORE_RING(call.result, per_length * eastward_slope(s, a, ring, column));
    }
}
