// What the formulas of a case need beyond OpenCL's own functions. Truth is 1 or 0, as on the host.

#define TRUTH(condition) ((condition) ? (lanes)1 : (lanes)0)

INLINE lanes sign_of(lanes a) {
    return TRUTH(a > 0) - TRUTH(a < 0);
}

// With AVX-512, PoCL 3.1's pow() gets the other lanes wrong where one is 0, and its fmod() and remainder()
// can loop for ever.
INLINE lanes power_of(lanes a, lanes b) {
    lanes size = fabs(a), limit = b == 0 ? (lanes)1 : b > 0 ? size : 1 / size;
    lanes plain = pow(size > 0 && size < INFINITY ? a : (lanes)1, b);
    return size > 0 && size < INFINITY ? plain : limit;
}

INLINE lanes rest_of(lanes a, lanes b, bool is_nearest) {
    LaneArray rests = {a}, divisors = {b};
    ROLLED for (int lane = 0; lane < LANES; lane++) rests.one[lane] =
        is_nearest ? remainder(rests.one[lane], divisors.one[lane])
                   : fmod(rests.one[lane], divisors.one[lane]);
    return rests.all;
}

// What the host has worked out: for the case, for this stage, and for this site in planes that lie `step`
// apart.
typedef struct {
    __global const real *constants, *times, *planes;
    index_t step;
} Given;

#define GIVEN_CONSTANT(slot) ((lanes)given.constants[slot])
#define GIVEN_TIME(slot) ((lanes)given.times[slot])
#define GIVEN_PLANE(slot) LOAD(given.planes + (slot)*given.step)
// Between the two frames of an input that lie in a plane and the next.
#define GIVEN_FRAMES(slot, time)                                                                             \
    MAD(GIVEN_TIME(time), GIVEN_PLANE(slot + 1) - GIVEN_PLANE(slot), GIVEN_PLANE(slot))
