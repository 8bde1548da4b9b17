// Between a transformed ring of complex pairs and the zonal modes of its real values. Positions k and L - k
// of the first hold the modes k and L - k together. The second of those is kept as its conjugate, which a
// real matrix does not mind.
#include "kernels/interface/zonal.h"
#include "kernels/zonal/fft.cl"

// Of a pair's real part in its first block.
INLINE index_t spectrum_at(int rings, int ring, int pair) {
    return ((index_t)(pair / MODE_BLOCK * 2) * (rings + 2 * SOLVED_GHOSTS) + SOLVED_GHOSTS + ring) * 2 *
               MODE_BLOCK +
           pair % MODE_BLOCK;
}

// From there to its four parts: real and imaginary, of each mode.
INLINE index_t part_offset(int rings, int part) {
    return ((index_t)(part / 2) * (rings + 2 * SOLVED_GHOSTS) * 2 + part % 2) * MODE_BLOCK;
}

// The mean that a ring had, to which a solve returns, travels as the imaginary part of mode 0.
INLINE index_t mean_in_spectrum(int rings, int ring) {
    return spectrum_at(rings, ring, 0) + MODE_BLOCK;
}

// For each pair, `positions` has its two positions, and `turns` the cosine and sine of pi k / L.
// Mode 0 becomes the ring's mean, if the ring was divided by 2 n_phi before its transform.
INLINE void untangle_pair(lanes *parts, FFT_SPACE const lanes *z, int pair, __global const int *positions,
                          __global const real *turns) {
    Complex a = complex_at(z, positions[2 * pair]), b = complex_at(z, positions[2 * pair + 1]);
    real cosine = turns[2 * pair], sine = turns[2 * pair + 1];
    Complex even = complex_of(a.re + b.re, a.im - b.im), apart = complex_of(a.re - b.re, a.im + b.im);
    Complex odd =
        complex_of(MAD(cosine, apart.im, -sine * apart.re), MAD(-cosine, apart.re, -sine * apart.im));
    parts[0] = even.re + odd.re, parts[1] = even.im + odd.im;
    parts[2] = even.re - odd.re, parts[3] = even.im - odd.im;
}

INLINE void tangle_pair(const lanes *parts, FFT_SPACE lanes *z, int pair, __global const int *positions,
                        __global const real *turns) {
    real cosine = turns[2 * pair], sine = turns[2 * pair + 1];
    Complex even = complex_of(parts[0] + parts[2], parts[1] + parts[3]),
            odd = complex_of(parts[0] - parts[2], parts[1] - parts[3]);
    Complex apart = complex_of(MAD(-cosine, odd.im, -sine * odd.re), MAD(cosine, odd.re, -sine * odd.im));
    set_complex(z, positions[2 * pair + 1], complex_of(even.re - apart.re, apart.im - even.im));
    set_complex(z, positions[2 * pair], plus(even, apart));
}
