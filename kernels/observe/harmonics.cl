// The right-hand sides of a fit to the fields FITTED. Each has its first value, and for each term the sum of
// the differences from that times the term's weighted value; in single precision, then what round-off took
// from those. A cell that is ever dry gets no number.
#include "kernels/observe/sums.cl"

INLINE void fit(Context s, int ring, int column) {
    index_t step = BLOCKS_STEP;
    int each = 1 + (1 + SINGLE) * s.fit_terms;
    lanes fields[FIELDS];
    sample_fields(fields, FITTED, s, ring, column);
    mask is_wet =
        has_value(FIELD_SPEED, LOAD(in_flow(s, FLOW_DENSITY, ring, column)), bottom_at(s, ring, column));
    __global real *own = s.harmonics + blocks_at(s.shape, each * popcount(FITTED), ring, column);
    FOR_FIELDS(field, FITTED) {
        if (s.is_first_fit) STORE(own, fields[field]);
        lanes change = is_wet ? fields[field] - LOAD(own) : (lanes)NAN;
        for (int term = 0; term < s.fit_terms; term++)
            add_to_sum(own + (1 + term) * step, own + (1 + s.fit_terms + term) * step,
                       s.fit_weights[term] * change, s.is_first_fit);
        own += each * step;
    }
}
