// Reductions of the whole grid.
#pragma once

#include "kernels/interface/grid.h"

// The columns that reductions fill, in the solver's units.
enum {
    // The maxima of the forcing in the steps ahead.
    AHEAD_STIFFNESS, // the rate at which it acts on the state
    AHEAD_PUSH,      // its acceleration
    AHEAD_JERK,      // the change of that within a step
    SURVEY_INTEGRAL, // one of output.integrals
    // These are of a whole stack: two integrals, and six maxima.
    STACK_POTENTIAL,  // energy
    STACK_CHANGE,     // the square of the fast mode's change in the last long step
    STACK_FASTEST,    // the squares of three speeds: a bound on all waves,
    STACK_OUTER,      // that of the external ones,
    STACK_INNER,      // and that of the internal ones
    STACK_DEEPEST,    // the whole depth, over its mean
    STACK_SHALLOWEST, // the same with its sign changed
    STACK_SHEAR,      // above 1 where the layers slip past each other too fast for the equations
    // Only long steps need these: three maxima, and four integrals.
    SURVEY_CROSSING,  // the rate at which the flow and its dissipation cross a cell
    SURVEY_DEEPEST,   // the depth that sets the speed of the waves, less 1
    SURVEY_ROUGHNESS, // above 1 at a shock
    SURVEY_CHANGE,    // the square of the surface's change in the last step
    SURVEY_SWELL,     // the square of the surface
    SURVEY_MOMENTUM,  // and of the momentum
    SURVEY_SLOPE,     // and of the momentum's gradient, roughly
    SURVEY_SPEED,
    SURVEY_WAVE,       // infinite where the flow has blown up
    SURVEY_PACED_WAVE, // times its ring's RING_PACE
    SURVEY_MACH,
    SURVEY_THINNEST, // 1 less the least density
    SURVEY_THICKEST, // the largest density less 1
    // The six above are maxima, and these are integrals. The first four are since the survey before.
    SURVEY_WORK,
    SURVEY_DRAG_LOSS,
    SURVEY_SOURCE_GAIN,
    SURVEY_ADDED_MASS,
    // These take a second pass, and are found on request.
    SURVEY_MASS, // less that at rest, like the next three; but with coasts, all of it
    SURVEY_SURFACE,
    SURVEY_POTENTIAL,
    SURVEY_ANGULAR,
    SURVEY_KINETIC,
    SURVEY_ENSTROPHY,
    SURVEY_POTENTIAL_ENSTROPHY,
    SURVEY_VISCOUS, // the power; that of the moments over tau
    SURVEY_TRACERS, // each has the three below
    AHEAD_COLUMNS = SURVEY_INTEGRAL,
    SURVEY_FIRST_STACK = STACK_POTENTIAL,
    SURVEY_FIRST_PACE = SURVEY_CROSSING,
    SURVEY_FIRST_COMMON = SURVEY_SPEED,
    SURVEY_FIRST_SUM = SURVEY_WORK,
    SURVEY_FIRST_TOTAL = SURVEY_MASS
};

// The least has its sign changed. The last two are found by a pass of their own: see
// kernels/tracers/debts.cl.
enum { TRACER_LEAST, TRACER_MOST, TRACER_MASS, TRACER_DEBT, TRACER_ROOM, TRACER_COLUMNS };

// The case's own terms have the columns after the tracers'. First come three integrals for the momentum and
// for each tracer: of the field, of its square, and of the square of the bend in its implicit changes. The
// rest are the maxima of the sizes that the rule for the step needs.
enum { IMPLICIT_MEAN, IMPLICIT_SQUARE, IMPLICIT_BEND, IMPLICIT_COLUMNS };

static inline int first_implicit_column(int tracers) {
    return SURVEY_TRACERS + TRACER_COLUMNS * tracers;
}

static inline int first_size_column(int tracers) {
    return first_implicit_column(tracers) + IMPLICIT_COLUMNS * (1 + tracers);
}

static inline bool survey_is_sum(int which, int tracers) {
    if (which >= first_implicit_column(tracers)) return which < first_size_column(tracers);
    if (which >= SURVEY_TRACERS) return (which - SURVEY_TRACERS) % TRACER_COLUMNS >= TRACER_MASS;
    return which >= SURVEY_FIRST_SUM || (which >= SURVEY_INTEGRAL && which < STACK_FASTEST) ||
           (which >= SURVEY_CHANGE && which < SURVEY_FIRST_COMMON);
}

// Rings are added as one binary tree, whichever ranks and slabs hold them, so that a sum always has the same
// bits. This is the size of the largest subtree that starts at the ring `first` and stays before `end`.
static inline int subtree_rings(int first, int end, int n_theta) {
    int size = 1;
    while (first % (2 * size) == 0 && (end == n_theta ? first + size < end : first + 2 * size <= end))
        size *= 2;
    return size;
}
// At most two of each size, and a grid has fewer than 2^31 rings.
enum { MOST_SUBTREES = 62 };

// A ring is summed in this many interleaved strands, whatever the device's vectors and work-groups.
enum { STRANDS = 32 };
