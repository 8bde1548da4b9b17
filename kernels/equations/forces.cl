// What the forces' operators are applied to in a stage, and the sizes that set the step.
#include "kernels/equations/arguments.cl"
#include "kernels/moments/forces.cl"
#include "templates/passes/reduce.cl"

// As the forces see it. `q` gets the tracers.
INLINE Flow own_flow(lanes *q, Stage s, int ring, int column) {
    lanes g[VALUES];
    IF_TRACERS(find_concentrations(q, s, ring, column));
    FOR_LIMITED(k) q[k] = within_bounds(q[k], s, k);
#if SOLVES_IN_WALK
    return stage_flow(g, s, ring, column);
#else
    load_site(g, s.in, s.shape, ring, column);
    return flow_at(s, g, ring, column);
#endif
}

#if FORCE_LEVELS
INLINE int find_force_arguments(lanes *values, lanes *density, int level, Stage s, int ring, int column) {
    lanes q[TRACERS + 1];
    Flow flow = own_flow(q, s, ring, column);
    *density = flow.density;
    return case_force_arguments(level, values, given_to_force(s, ring, column), q,
                                variables_at(flow, s, ring, column));
}

ARGUMENTS_PASS(force_arguments, find_force_arguments, FORCE_LEVELS, PLANE_FORCE_ARGUMENTS, FORCE_ARGUMENTS)
#endif

// For the state as it is, at each of `rows_ahead` rows of times.
INLINE void sizes(lanes *found, Stage s, int ring, int column) {
    lanes q[TRACERS + 1], values[SIZES];
    Flow flow = own_flow(q, s, ring, column);
    ROLLED for (int row = 0; row < s.rows_ahead; row++) {
        s.times = s.all_times + row * STAGE_SLOTS;
        case_sizes(values, given_to_force(s, ring, column), q, variables_at(flow, s, ring, column));
        UNROLL for (int k = 0; k < SIZES; k++)
            include(found, first_size_column(TRACERS) + k,
                    values[k] < INFINITY && (!COASTS || IS_WET(flow.density)) ? values[k] : (lanes)0, s.shape,
                    column);
    }
}
