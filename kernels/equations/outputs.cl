// What the outputs' operators are applied to.
#include "kernels/equations/arguments.cl"
#include "kernels/observe/derived.cl"

INLINE int find_output_arguments(lanes *values, lanes *density, int level, Context s, int ring, int column) {
    lanes q[TRACERS + 1];
    Flow flow = flow_in_planes(q, s, ring, column);
    *density = flow.density;
    return case_output_arguments(level, values, given_to_outputs(s, ring, column), q,
                                 variables_at(flow, s, ring, column));
}

ARGUMENTS_PASS(output_arguments, find_output_arguments, OUTPUT_LEVELS, PLANE_OUTPUT_ARGUMENTS,
               OUTPUT_ARGUMENTS)
