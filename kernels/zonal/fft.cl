// The Fourier transform along a ring. A ring of real values is taken as complex pairs and transformed in
// place, by decimation in frequency. The way back undoes the passes in reverse, so nothing is ever reordered.
#include "kernels/base/complex.cl"
#include "kernels/base/layout.cl"
#include "kernels/interface/zonal.h"

// Where the ring lies. Local memory has 32 banks of 4 bytes.
#if FFT_IN_LOCAL
#define FFT_SPACE __local
#define IN_RING(z, value) (z)[fft_local_place(value, 128 / (int)sizeof(real))]
#else
#define FFT_SPACE __global
#define IN_RING(z, value) (z)[value]
#endif

// The transform of 2, 3, 4 or 5 values. `sign` is that of the exponent.
INLINE void small_transform(Complex *x, int radix, real sign) {
    Complex first = x[0];
    if (radix == 2) {
        x[0] = plus(first, x[1]);
        x[1] = minus(first, x[1]);
    } else if (radix == 3) {
        Complex sum = plus(x[1], x[2]), difference = minus(x[1], x[2]);
        Complex middle = plus_times(first, REAL(-0.5), sum);
        x[0] = plus(first, sum);
        x[1] = plus_turned(middle, sign * REAL(0.8660254037844386), difference);
        x[2] = plus_turned(middle, -sign * REAL(0.8660254037844386), difference);
    } else if (radix == 4) {
        Complex even_sum = plus(first, x[2]), even = minus(first, x[2]);
        Complex odd_sum = plus(x[1], x[3]), odd = minus(x[1], x[3]);
        x[0] = plus(even_sum, odd_sum);
        x[1] = plus_turned(even, sign, odd);
        x[2] = minus(even_sum, odd_sum);
        x[3] = plus_turned(even, -sign, odd);
    } else {
        const real cos1 = REAL(0.30901699437494745), cos2 = REAL(-0.8090169943749475);
        const real sin1 = sign * REAL(0.9510565162951535), ratio = REAL(0.6180339887498949); // sin2 / sin1
        Complex sum1 = plus(x[1], x[4]), sum2 = plus(x[2], x[3]);
        Complex difference1 = minus(x[1], x[4]), difference2 = minus(x[2], x[3]);
        Complex even1 = plus_times(plus_times(first, cos1, sum1), cos2, sum2);
        Complex even2 = plus_times(plus_times(first, cos2, sum1), cos1, sum2);
        Complex odd1 = plus_times(difference1, ratio, difference2),
                odd2 = plus_times(difference2, -ratio, difference1);
        x[0] = plus(first, plus(sum1, sum2));
        x[1] = plus_turned(even1, sin1, odd1);
        x[2] = plus_turned(even2, -sin1, odd2);
        x[3] = plus_turned(even2, sin1, odd2);
        x[4] = plus_turned(even1, -sin1, odd1);
    }
}

INLINE void transform_of_7(Complex *x, real sign) {
    const real cosine[4] = {1, REAL(0.6234898018587335), REAL(-0.2225209339563144),
                            REAL(-0.9009688679024191)};
    const real sine[4] = {0, REAL(0.7818314824680298), REAL(0.9749279121818236), REAL(0.4338837391175581)};
    Complex first = x[0], sum[4], difference[4];
    UNROLL for (int j = 1; j < 4; j++) {
        sum[j] = plus(x[j], x[7 - j]);
        difference[j] = minus(x[j], x[7 - j]);
        x[0] = plus(x[0], sum[j]);
    }
    UNROLL for (int k = 1; k < 4; k++) {
        Complex even = plus_times(first, cosine[k], sum[1]), odd = difference[1]; // the odd part over sine[k]
        UNROLL for (int j = 2; j < 4; j++) {
            int turn = j * k % 7;
            even = plus_times(even, cosine[turn < 4 ? turn : 7 - turn], sum[j]);
            odd =
                plus_times(odd, (turn < 4 ? sine[turn & 3] : -sine[(7 - turn) & 3]) / sine[k], difference[j]);
        }
        x[k] = plus_turned(even, sign * sine[k], odd);
        x[7 - k] = plus_turned(even, -sign * sine[k], odd);
    }
}

INLINE void transform(Complex *x, int radix, real sign) {
    if (radix != 8) {
        radix == 7 ? transform_of_7(x, sign) : small_transform(x, radix, sign);
        return;
    }
    const real root = REAL(0.7071067811865476);
    Complex even[4] = {x[0], x[2], x[4], x[6]}, odd[4] = {x[1], x[3], x[5], x[7]};
    small_transform(even, 4, sign);
    small_transform(odd, 4, sign);
    Complex eighth = plus_turned(odd[1], sign, odd[1]), three_eighths = plus_turned(odd[3], -sign, odd[3]);
    x[0] = plus(even[0], odd[0]);
    x[4] = minus(even[0], odd[0]);
    x[1] = plus_times(even[1], root, eighth);
    x[5] = plus_times(even[1], -root, eighth);
    x[2] = plus_turned(even[2], sign, odd[2]);
    x[6] = plus_turned(even[2], -sign, odd[2]);
    x[3] = plus_times(even[3], -root, three_eighths);
    x[7] = plus_times(even[3], root, three_eighths);
}

INLINE void twist(Complex *x, int radix, __global const real *turns, real sign) {
    UNROLL for (int j = 1; j < 8; j++) {
        if (j >= radix) continue;
        real re = turns[2 * j - 2], im = -sign * turns[2 * j - 1];
        x[j] = plus_turned(complex_of(re * x[j].re, re * x[j].im), im, x[j]);
    }
}

// Those of the first butterfly of a pass; the others' follow.
INLINE __global const real *turns_of_pass(__global const real *twiddles, int length, int span) {
    return twiddles + 2 * (length - span);
}

INLINE Complex complex_at(FFT_SPACE const lanes *z, size_t position) {
    return complex_of(IN_RING(z, 2 * position), IN_RING(z, 2 * position + 1));
}

INLINE void set_complex(FFT_SPACE lanes *z, size_t position, Complex value) {
    IN_RING(z, 2 * position) = value.re;
    IN_RING(z, 2 * position + 1) = value.im;
}

// One butterfly on the complex values first, first + gap, ... of z. Those of the last pass need no twist.
INLINE void butterfly(FFT_SPACE lanes *z, size_t first, size_t gap, int radix, bool twisted,
                      __global const real *turns, bool backward) {
    Complex x[8];
    UNROLL for (int j = 0; j < 8; j++) if (j < radix) x[j] = complex_at(z, first + j * gap);
    if (twisted && backward) twist(x, radix, turns, 1);
    transform(x, radix, backward ? 1 : -1);
    if (twisted && !backward) twist(x, radix, turns, -1);
    UNROLL for (int j = 0; j < 8; j++) if (j < radix) set_complex(z, first + j * gap, x[j]);
}

// Calls `action` with the radix as a constant, so that each radix gets its own code.
#define WITH_RADIX(radix, action)                                                                            \
    switch (radix) {                                                                                         \
    case 2: action(2); break;                                                                                \
    case 3: action(3); break;                                                                                \
    case 4: action(4); break;                                                                                \
    case 5: action(5); break;                                                                                \
    case 7: action(7); break;                                                                                \
    default: action(8);                                                                                      \
    }

// The span of the pass before the one over `span`.
INLINE int fft_wider_span(int span, int length) {
    int wider = length;
    while (wider / fft_radix(wider) > span) wider /= fft_radix(wider);
    return wider;
}
