// The Fourier transform on a GPU, where a work-group takes one ring. The ring lies in local memory, or in the
// group's part of a global buffer if it is too long.
#include "kernels/zonal/fft.cl"

#define FFT_FENCE (FFT_IN_LOCAL ? CLK_LOCAL_MEM_FENCE : CLK_GLOBAL_MEM_FENCE)

INLINE FFT_SPACE real *own_ring(Context s) {
#if FFT_IN_LOCAL
    return s.shared;
#else
    return s.scratch + (index_t)s.group * 2 * s.shape.fft_length;
#endif
}

INLINE void fft_pass(FFT_SPACE real *z, int span, int length, __global const real *twiddles, bool backward) {
    __global const real *turns = turns_of_pass(twiddles, length, span);
#define PASS(radix)                                                                                          \
    for (int gap = span / radix, i = get_local_id(0); i < length / radix; i += get_local_size(0))            \
    butterfly(z, i / gap * span + i % gap, gap, radix, true, turns + 2 * (radix - 1) * (i % gap), backward)
    WITH_RADIX(fft_radix(span), PASS)
#undef PASS
}

// Both halves begin and end with a barrier. The compilers of PoCL 5 and 6 crash on a loop whose body ends in
// one, so it stands at the top.
INLINE void transform_forward(FFT_SPACE real *z, int length, __global const real *twiddles) {
    for (int span = length; span > 1; span /= fft_radix(span)) {
        barrier(FFT_FENCE);
        fft_pass(z, span, length, twiddles, false);
    }
    barrier(FFT_FENCE);
}

// It leaves the ring times the transform's length.
INLINE void transform_back(FFT_SPACE real *z, int length, __global const real *twiddles) {
    for (int span = 1; span < length; span = fft_wider_span(span, length)) {
        barrier(FFT_FENCE);
        fft_pass(z, fft_wider_span(span, length), length, twiddles, true);
    }
    barrier(FFT_FENCE);
}
