// The Fourier transform on a CPU, on one ring in each lane.

// Complex values of a transform that fit the first-level cache.
#define LEAF 64

// Rounds of exchanges between two vectors, each of which is one instruction.
#define EXCHANGE(size)                                                                                       \
    UNROLL for (int i = 0; i < LANES; i++) {                                                                 \
        if (i & size) continue;                                                                              \
        lanes first = v[i], second = v[i | size];                                                            \
        v[i] = FIRSTS_##size(first, second);                                                                 \
        v[i | size] = SECONDS_##size(first, second);                                                         \
    }

INLINE void transpose(lanes *v) {
    EXCHANGE(1)
    EXCHANGE(2)
#if LANES > 4
    EXCHANGE(4)
#endif
#if LANES > 8
    EXCHANGE(8)
#endif
}

typedef struct {
    __global const real *twiddles;
    int passes, wide_passes; // the wide ones have spans above LEAF
    int spans[20];
} Plan;

INLINE Plan plan_of(__global const real *twiddles, int length) {
    Plan plan = {twiddles, 0, 0};
    for (int span = length; (plan.spans[plan.passes] = span) > 1; span /= fft_radix(span)) {
        plan.passes++;
        plan.wide_passes += span > LEAF;
    }
    return plan;
}

INLINE void fft_loop(__global lanes *z, int count, int span, int radix, __global const real *turns,
                     bool backward) {
    size_t gap = (uint)span / radix;
    ROLLED for (__global lanes *end = z + 2 * count; z < end; z += 2 * gap * (radix - 1)) {
        __global const real *own = turns;
        ROLLED for (__global lanes *last = z + 2 * gap; z < last; z += 2, own += 2 * (radix - 1))
            butterfly(z, 0, gap, radix, true, own, backward);
    }
}

// One pass over `count` complex values, in spans of `span`.
INLINE void fft_pass(__global lanes *z, int count, int span, const Plan *plan, bool backward) {
    if (span == 8) {
        ROLLED for (__global lanes *end = z + 2 * count; z < end; z += 16)
            butterfly(z, 0, 1, 8, false, 0, backward);
        return;
    }
#define PASS(radix)                                                                                          \
    fft_loop(z, count, span, radix, turns_of_pass(plan->twiddles, plan->spans[0], span), backward)
    WITH_RADIX(fft_radix(span), PASS)
#undef PASS
}

// Passes `from` to `to`, over one span of the first.
APART void fft_forward(__global lanes *z, int from, int to, const Plan *plan) {
    for (int pass = from; pass < to; pass++) fft_pass(z, plan->spans[from], plan->spans[pass], plan, false);
}

APART void fft_backward(__global lanes *z, int from, int to, const Plan *plan) {
    for (int pass = to - 1; pass >= from; pass--)
        fft_pass(z, plan->spans[from], plan->spans[pass], plan, true);
}

// The whole transform. After the widest passes, each leaf goes through the rest within the first-level cache.
INLINE void transform_forward(__global lanes *z, const Plan *plan) {
    int wide = plan->wide_passes;
    fft_forward(z, 0, wide, plan);
    for (int start = 0; start < plan->spans[0]; start += plan->spans[wide])
        fft_forward(z + 2 * start, wide, plan->passes, plan);
}

// It leaves the ring times the transform's length.
INLINE void transform_back(__global lanes *z, const Plan *plan) {
    int wide = plan->wide_passes;
    for (int start = 0; start < plan->spans[0]; start += plan->spans[wide])
        fft_backward(z + 2 * start, wide, plan->passes, plan);
    fft_backward(z, 0, wide, plan);
}
