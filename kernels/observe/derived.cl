// The case's own outputs: the formulas of output.derived and then of output.integrals, each as a plane from
// PLANE_DERIVED on, in the user's units. They are 0 on land.
#include "generated/outputs.cl"
#include "kernels/base/flow.cl"
#include "templates/passes/reduce.cl"

// `q` gets the tracers.
INLINE Flow flow_in_planes(lanes *q, Context s, int ring, int column) {
    lanes excess = LOAD(in_flow(s, FLOW_DENSITY, ring, column)), bottom = bottom_at(s, ring, column);
    Flow flow = {MOMENTS ? excess : excess + bottom,
                 MOMENTS ? excess - bottom : excess,
                 MOMENTS ? excess - (bottom - 1) : 1 + excess,
                 {LOAD(in_flow(s, FLOW_U_THETA, ring, column)), LOAD(in_flow(s, FLOW_U_PHI, ring, column))}};
    FOR_TRACERS(k) q[k] = LOAD(in_flow(s, FLOW_PLANES + k, ring, column));
    return flow;
}

INLINE Given given_to_outputs(Context s, int ring, int column) {
    Given given = {s.output_constants, s.output_times, in_plane(s, PLANE_OUTPUT_PARTS, ring, column),
                   plane_step(s.shape)};
    return given;
}

INLINE void derive(Context s, int ring, int column) {
    lanes q[TRACERS + 1], results[DERIVED + INTEGRALS];
    Flow flow = flow_in_planes(q, s, ring, column);
    Gradient g = gradient_of(s, s.flow, FLOW_U_THETA, ring, column);
    Variables at = variables_at(flow, s, ring, column);
    at.vorticity = g.vorticity / RING(s, UNIT_TIME, ring);
    at.divergence = g.divergence / RING(s, UNIT_TIME, ring);
    case_output(results, given_to_outputs(s, ring, column), q, at);
    UNROLL for (int k = 0; k < DERIVED + INTEGRALS; k++)
        STORE(in_plane(s, PLANE_DERIVED + k, ring, column),
              !COASTS || IS_WET(flow.density) ? results[k] : (lanes)0);
}

#if INTEGRALS
INLINE void integrate(lanes *found, Context s, int ring, int column) {
    include(found, SURVEY_INTEGRAL, LOAD(in_plane(s, PLANE_DERIVED + DERIVED + s.integrand, ring, column)),
            s.shape, column);
}
#endif
