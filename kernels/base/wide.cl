// Numbers of twice the digits of single precision, each the sum of two, for the parts of a force that mix the
// place with a growing time. The sums and products are the exact ones of Knuth and Dekker.
#include "kernels/base/expression.cl"

typedef struct {
    lanes high, low;
} Wide;

INLINE Wide wide_of(lanes high, lanes low) {
    Wide w = {high, low};
    return w;
}

// The nearest number to a + b, and the rest.
INLINE Wide exact_sum(lanes a, lanes b) {
    lanes sum = a + b, of_b = sum - a;
    return wide_of(sum, (a - (sum - of_b)) + (b - of_b));
}

// Where `high` has overflowed, what should correct it is not a number.
INLINE Wide settled(lanes high, lanes correction) {
    Wide w = exact_sum(high, fabs(correction) < INFINITY ? correction : (lanes)0);
    return wide_of(w.high, fabs(w.low) < INFINITY ? w.low : (lanes)0);
}

INLINE lanes leading_half(lanes a) {
    lanes scaled = 4097 * a;
    return scaled - (scaled - a);
}

INLINE Wide wide_negate(Wide a) {
    return wide_of(-a.high, -a.low);
}

INLINE Wide wide_add(Wide a, Wide b) {
    Wide sum = exact_sum(a.high, b.high);
    return settled(sum.high, sum.low + (a.low + b.low));
}

INLINE Wide wide_subtract(Wide a, Wide b) {
    return wide_add(a, wide_negate(b));
}

INLINE Wide wide_multiply(Wide a, Wide b) {
    lanes product = a.high * b.high, a1 = leading_half(a.high), b1 = leading_half(b.high);
    lanes a2 = a.high - a1, b2 = b.high - b1, rest = ((a1 * b1 - product) + a1 * b2 + a2 * b1) + a2 * b2;
    return settled(product, rest + (a.high * b.low + a.low * b.high));
}

INLINE Wide wide_divide(Wide a, Wide b) {
    lanes quotient = a.high / b.high;
    return settled(quotient, wide_subtract(a, wide_multiply(wide_of(quotient, (lanes)0), b)).high / b.high);
}

INLINE Wide wide_choose(lanes condition, Wide a, Wide b) {
    return wide_of(condition != 0 ? a.high : b.high, condition != 0 ? a.low : b.low);
}

INLINE Wide wide_abs(Wide a) {
    return wide_choose(TRUTH(a.high < 0), wide_negate(a), a);
}

// An even whole number near a, and nearer to 0. Every way of rounding treats the rest as it would treat a.
INLINE lanes even_part(Wide a) {
    lanes pairs = trunc(a.high * REAL(0.5));
    return 2 * (pairs - sign_of(pairs));
}

#define WIDE_ROUNDED(rounding, a) settled(even_part(a), rounding(((a).high - even_part(a)) + (a).low))
#define WIDE_REST(rounding, a, b)                                                                            \
    wide_subtract(a, wide_multiply(WIDE_ROUNDED(rounding, wide_divide(a, b)), b))

// The same angle, less its whole turns.
INLINE lanes wide_angle(Wide a) {
    Wide turn = wide_of((lanes)REAL(6.28318548), (lanes)REAL(-1.74845553e-7));
    return wide_subtract(a, wide_multiply(wide_of(rint(a.high * REAL(0.159154943)), (lanes)0), turn)).high;
}
