// Kernels whose work-groups each take one ring, or one site of rings on an axisymmetric grid. The work-items
// share the columns. No sum along a ring depends on the size of a vector or a work-group.

#define FOR_OWN_COLUMNS(column, step)                                                                        \
    for (int column = OWN_ITEM * (step); column < shape.n_phi; column += ITEMS * (step))

// The work-items take some strands of the ring at a time, and then go along them.
#define FOR_STRANDS(strand)                                                                                  \
    for (int strand = 0; strand < (AXISYMMETRIC ? 1 : STRANDS); strand += ITEMS * SITE_COLUMNS)
#define ALONG_STRAND(column, strand)                                                                         \
    for (int column = strand + OWN_ITEM * SITE_COLUMNS; column < shape.n_phi; column += STRANDS)

INLINE lanes merged(int which, lanes a, lanes b) {
    return survey_is_sum(which) ? a + b : larger(a, b);
}

INLINE real merged_one(int which, real a, real b) {
    return survey_is_sum(which) ? a + b : a > b ? a : b;
}

INLINE real neutral(int which) {
    return survey_is_sum(which) ? 0 : -INFINITY;
}

// Lanes beyond the ring count for nothing.
INLINE void include(lanes *found, int which, lanes value, Shape shape, int column) {
    lanes beyond = AXISYMMETRIC ? (lanes)0 : lane_numbers();
    found[which] = beyond < (real)(shape.n_phi - column) ? merged(which, found[which], value) : found[which];
}

// Merges strands into the ring's results `from` to `to`, one after the other.
INLINE void report(__global real *results, Shape shape, int ring, int strand, const lanes *found, int from,
                   int to, __local real *shared) {
    UNROLL for (int which = from; which < to; which++) {
        __global real *result = results + TABLE_AT(shape, which, ring);
#if AXISYMMETRIC
        STORE(result, found[which]);
#elif GPU_LAYOUT
        barrier(CLK_LOCAL_MEM_FENCE);
        shared[OWN_ITEM] = found[which];
        barrier(CLK_LOCAL_MEM_FENCE);
        if (OWN_ITEM == 0) {
            real total = strand ? *result : neutral(which);
            for (int i = 0; i < ITEMS; i++) total = merged_one(which, total, shared[i]);
            *result = total;
        }
#else
        LaneArray values = {found[which]};
        real total = strand ? *result : neutral(which);
        for (int lane = 0; lane < LANES; lane++) total = merged_one(which, total, values.one[lane]);
        *result = total;
#endif
    }
}
