// Complex numbers, one in each lane.
#include "kernels/base/types.cl"

typedef struct {
    lanes re, im;
} Complex;

INLINE Complex complex_of(lanes re, lanes im) {
    Complex z = {re, im};
    return z;
}

INLINE Complex plus(Complex a, Complex b) {
    return complex_of(a.re + b.re, a.im + b.im);
}
INLINE Complex minus(Complex a, Complex b) {
    return complex_of(a.re - b.re, a.im - b.im);
}

// a + k b
INLINE Complex plus_times(Complex a, real k, Complex b) {
    return complex_of(MAD(k, b.re, a.re), MAD(k, b.im, a.im));
}

// a + i k b
INLINE Complex plus_turned(Complex a, real k, Complex b) {
    return complex_of(MAD(-k, b.im, a.re), MAD(k, b.re, a.im));
}

INLINE Complex product(Complex a, Complex b) {
    return complex_of(MAD(a.re, b.re, -a.im * b.im), MAD(a.re, b.im, a.im * b.re));
}
