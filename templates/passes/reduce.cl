// Reductions along each ring. A ring is taken in interleaved strands, so that no sum depends on the size of a
// vector or a work-group. That size is a power of two, and at most STRANDS.
#include "kernels/interface/survey.h"
#include "templates/passes/rings.cl"

#define SURVEY_COLUMNS (SURVEY_TRACERS + TRACER_COLUMNS * TRACERS)

INLINE lanes merged(int which, lanes a, lanes b) {
    return survey_is_sum(which, TRACERS) ? a + b : larger(a, b);
}

INLINE real merged_one(int which, real a, real b) {
    return survey_is_sum(which, TRACERS) ? a + b : a > b ? a : b;
}

INLINE real neutral(int which) {
    return survey_is_sum(which, TRACERS) ? 0 : -INFINITY;
}

// Lanes beyond the ring count for nothing, and in a sum nor do those beyond a region. Its margins' rings have
// no weight.
INLINE void include(lanes *found, int which, lanes value, Shape shape, int column) {
    lanes beyond = AXISYMMETRIC ? (lanes)0 : lane_numbers();
    mask counts = MARGINS && survey_is_sum(which, TRACERS) ? is_own_column(shape, column)
                                                           : beyond < (real)(shape.n_phi - column);
    found[which] = counts ? merged(which, found[which], value) : found[which];
}

// An extreme that users are told is of a region's own cells.
INLINE lanes of_own_cells(lanes value, Shape shape, int ring, int column) {
    int own = shape.first_ring + ring;
    if (!MARGINS) return value;
    if (own < shape.margins[0] || own >= shape.n_theta - shape.margins[1]) return -INFINITY;
    return is_own_column(shape, column) ? value : -(lanes)INFINITY;
}

// Merges strands into the ring's results `from` to `to`, one after the other.
INLINE void report(Context s, int ring, int strand, const lanes *found, int from, int to) {
    UNROLL for (int which = from; which < to; which++) {
        __global real *result = s.results + TABLE_AT(s.shape, which, ring);
#if AXISYMMETRIC
        STORE(result, found[which]);
#else
#if GPU_LAYOUT
        barrier(CLK_LOCAL_MEM_FENCE);
        s.shared[OWN_ITEM] = found[which];
        barrier(CLK_LOCAL_MEM_FENCE);
        if (OWN_ITEM == 0) {
            real total = strand ? *result : neutral(which);
            for (int i = 0; i < ITEMS; i++) total = merged_one(which, total, s.shared[i]);
            *result = total;
        }
#else
        LaneArray values = {found[which]};
        real total = strand ? *result : neutral(which);
        for (int lane = 0; lane < LANES; lane++) total = merged_one(which, total, values.one[lane]);
        *result = total;
#endif
#endif
    }
}

// function(found, s, ring, column) includes a site in the columns `from` to `to`.
#define REDUCE_PASS(function, from, to)                                                                      \
    INLINE void function##_of_ring(Context s, int ring) {                                                    \
        for (int strand = 0; strand < (AXISYMMETRIC ? 1 : STRANDS); strand += ITEMS * SITE_COLUMNS) {        \
            lanes found[to];                                                                                 \
            UNROLL for (int which = from; which < to; which++) found[which] = neutral(which);                \
            for (int column = strand + OWN_ITEM * SITE_COLUMNS; column < s.shape.n_phi; column += STRANDS)   \
                function(found, s, ring, column);                                                            \
            report(s, ring, strand, found, from, to);                                                        \
        }                                                                                                    \
    }                                                                                                        \
    OVER_RINGS(function##_pass, function##_of_ring)
