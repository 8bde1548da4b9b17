// The time means of the fields AVERAGED.
#include "kernels/observe/sums.cl"

// Until a field has had a value, its first is not a number.
INLINE void add_sample(__global real *sums, index_t step, lanes value, mask counts, real weight,
                       bool is_first) {
    lanes first = is_first ? (lanes)NAN : LOAD(sums + SUM_FIRST * step);
    if (COASTS || is_first) STORE(sums + SUM_FIRST * step, first = counts && first != first ? value : first);
    lanes change = counts ? value - first : (lanes)0;
    add_to_sum(sums + SUM_PLAIN * step, sums + (SUM_PLAIN + 2) * step, weight * change, is_first);
    add_to_sum(sums + SUM_SQUARES * step, sums + (SUM_SQUARES + 2) * step, weight * change * change,
               is_first);
}

INLINE void average(Context s, int ring, int column) {
    const int each = SINGLE ? SUM_PLANES_IN_SINGLE : SUM_PLANES;
    index_t step = BLOCKS_STEP;
    lanes fields[FIELDS], level = LOAD(in_flow(s, FLOW_DENSITY, ring, column)),
                          bottom = bottom_at(s, ring, column);
    sample_fields(fields, AVERAGED, s, ring, column);
#if COASTS
    __global real *dry_time = s.dry_time + blocks_at(s.shape, DRY_TIME_PLANES, ring, column);
    add_to_sum(dry_time, dry_time + step,
               has_value(FIELD_SPEED, level, bottom) ? (lanes)0 : (lanes)s.sample_weight, s.is_first_sample);
#endif
    __global real *own = s.means + blocks_at(s.shape, MEAN_VALUES, ring, column);
    UNROLL for (int i = 0; i < MEAN_VALUES * BLOCK && !AXISYMMETRIC; i += 64 / sizeof(real))
        PREFETCH(own + 4 * MEAN_VALUES * BLOCK + i);
    FOR_FIELDS(field, AVERAGED) {
        add_sample(own, step, fields[field], has_value(field, level, bottom), s.sample_weight,
                   s.is_first_sample);
        own += each * step;
    }
}
