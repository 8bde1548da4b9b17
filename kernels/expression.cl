// What the formulas of a case need beyond OpenCL's own functions. Truth is 1 or 0, as on the host.

#define TRUTH(condition) ((condition) ? (lanes)1 : (lanes)0)

INLINE lanes sign_of(lanes a) {
    return TRUTH(a > 0) - TRUTH(a < 0);
}
