// What the formulas of a case need beyond OpenCL's own functions. Truth is 1 or 0, as on the host.

#define TRUTH(condition) ((condition) ? (lanes)1 : (lanes)0)

INLINE lanes sign_of(lanes a) {
    return TRUTH(a > 0) - TRUTH(a < 0);
}

// What the host has worked out: for this stage, and for this site in planes that lie `step` apart.
typedef struct {
    __global const real *times, *planes;
    index_t step;
} Given;

#define GIVEN_TIME(slot) ((lanes)given.times[slot])
#define GIVEN_PLANE(slot) LOAD(given.planes + (slot)*given.step)
