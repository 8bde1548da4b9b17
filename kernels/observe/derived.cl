// The case's own outputs: the formulas of output.derived and then of output.integrals, each as a plane from
// PLANE_DERIVED on, in the user's units. They are 0 on land.
#include "generated/outputs.cl"
#include "kernels/base/flow.cl"
#include "templates/passes/reduce.cl"

INLINE void derive(Context s, int ring, int column) {
    lanes excess = LOAD(in_flow(s, FLOW_DENSITY, ring, column)), bottom = bottom_at(s, ring, column),
          q[TRACERS + 1], results[DERIVED + INTEGRALS];
    Gradient g = gradient_of(s, s.flow, FLOW_U_THETA, ring, column);
    Flow flow = {MOMENTS ? excess : excess + bottom, MOMENTS ? excess - bottom : excess,
                 MOMENTS ? excess - (bottom - 1) : 1 + excess, g.u};
    FOR_TRACERS(k) q[k] = LOAD(in_flow(s, FLOW_PLANES + k, ring, column));
    Given own = {s.output_constants, s.output_times, in_plane(s, PLANE_OUTPUT_PARTS, ring, column),
                 plane_step(s.shape)};
    Variables at = variables_at(flow, s, ring, column);
    at.vorticity = g.vorticity / RING(s, UNIT_TIME, ring);
    at.divergence = g.divergence / RING(s, UNIT_TIME, ring);
    case_outputs(results, own, q, at);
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
