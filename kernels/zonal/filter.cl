// The polar filter, on a ring that has been transformed.
#include "kernels/zonal/fft.cl"

// A CPU transforms a ring in each lane: populations of one ring, or one moment on several.
#if MOMENTS
typedef lanes gain;
#else
typedef real gain;
#endif

// Where a gain has lanes, they are the rings that lie together in the table.
INLINE __global const gain *ring_factors(Context s, int row) {
    return (__global const gain *)s.gains +
           (index_t)2 * s.shape.fft_length * (row / (int)(sizeof(gain) / sizeof(real)));
}

// Filters a position and its partner, which together hold two modes of the real ring.
INLINE void damp_pair(FFT_SPACE lanes *z, size_t position, size_t partner, __global const gain *factors) {
    Complex a = complex_at(z, position), b = complex_at(z, partner);
    gain own = factors[2 * position], cross = factors[2 * position + 1];
    gain other_own = factors[2 * partner], other_cross = factors[2 * partner + 1];
    set_complex(z, position, complex_of(MAD(own, a.re, cross * b.im), MAD(own, a.im, cross * b.re)));
    set_complex(
        z, partner,
        complex_of(MAD(other_own, b.re, other_cross * a.im), MAD(other_own, b.im, other_cross * a.re)));
}
