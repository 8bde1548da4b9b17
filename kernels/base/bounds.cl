// The range of each tracer in a stage, which follows the force's parts in its row of `all_times`.
#include "kernels/base/context.cl"
#include "kernels/interface/fields.h"

INLINE __global const real *tracer_bounds(Stage s) {
    return s.times + GIVEN_TIMES;
}

INLINE lanes within_bounds(lanes q, Stage s, int tracer) {
    __global const real *bounds = tracer_bounds(s) + BOUND_SLOTS * tracer;
    return larger(bounds[BOUND_LOW], smaller(bounds[BOUND_HIGH], q));
}
