// The Fourier transform on a CPU, on one ring in each lane.
#include "kernels/zonal/fft.cl"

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
    int spans[32];           // each pass at least halves the span
} Transform;

INLINE Transform transform_of(__global const real *twiddles, int length) {
    Transform fft = {twiddles, 0, 0};
    for (int span = length; (fft.spans[fft.passes] = span) > 1; span /= fft_radix(span)) {
        fft.passes++;
        fft.wide_passes += span > LEAF;
    }
    return fft;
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
INLINE void fft_pass(__global lanes *z, int count, int span, const Transform *fft, bool backward) {
    if (span == 8) {
        ROLLED for (__global lanes *end = z + 2 * count; z < end; z += 16)
            butterfly(z, 0, 1, 8, false, 0, backward);
        return;
    }
#define PASS(radix)                                                                                          \
    fft_loop(z, count, span, radix, turns_of_pass(fft->twiddles, fft->spans[0], span), backward)
    WITH_RADIX(fft_radix(span), PASS)
#undef PASS
}

// Passes `from` to `to`, over one span of the first.
APART void fft_forward(__global lanes *z, int from, int to, const Transform *fft) {
    for (int pass = from; pass < to; pass++) fft_pass(z, fft->spans[from], fft->spans[pass], fft, false);
}

APART void fft_backward(__global lanes *z, int from, int to, const Transform *fft) {
    for (int pass = to - 1; pass >= from; pass--) fft_pass(z, fft->spans[from], fft->spans[pass], fft, true);
}

// The whole transform. After the widest passes, each leaf goes through the rest within the first-level cache.
INLINE void transform_forward(__global lanes *z, const Transform *fft) {
    int wide = fft->wide_passes;
    fft_forward(z, 0, wide, fft);
    for (int start = 0; start < fft->spans[0]; start += fft->spans[wide])
        fft_forward(z + 2 * start, wide, fft->passes, fft);
}

// It leaves the ring times the transform's length.
INLINE void transform_back(__global lanes *z, const Transform *fft) {
    int wide = fft->wide_passes;
    for (int start = 0; start < fft->spans[0]; start += fft->spans[wide])
        fft_backward(z + 2 * start, wide, fft->passes, fft);
    fft_backward(z, 0, wide, fft);
}
