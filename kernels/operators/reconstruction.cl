// The value on a face from the cells a, b, c, d, e, z, counted along the flow, with the face between c and d.
// It is returned divided by FACE_UNIT, which the caller folds into the velocity.
#include "kernels/base/layout.cl"

// What a face needs to know of its place.
typedef struct {
    ringwise damping; // the share of upwind5 in its blend with the centred formula
    real scale;       // the cells are this many times the variable that WENO's epsilon is meant for
} FaceSetting;

// A face before its division. A CPU does other work between the two halves, which hides their latency.
typedef struct {
    lanes base, numerator, denominator;
} Face;

INLINE Face plain_face(lanes value) {
    Face face = {value, 0, 1};
    return face;
}

INLINE lanes face_end(Face face) {
    return WENO ? MAD(REAL(-1.0) / 3, face.numerator / face.denominator, face.base) : face.base;
}

// The centred value, and the fifth difference that upwinding adds to it, each times STENCIL_UNIT.
INLINE lanes centred_sum(lanes a, lanes b, lanes c, lanes d, lanes e, lanes z) {
    return MAD(central_share(2), c + d, MAD(central_share(1), b + e, a + z));
}

INLINE lanes fifth_of(lanes a, lanes b, lanes c, lanes d, lanes e, lanes z) {
    return MAD(fifth_share(2), c - d, MAD(fifth_share(1), b - e, a - z));
}

#if ADVECTION == 1
#define FACE_UNIT REAL(1.0)
INLINE Face face_begin(lanes a, lanes b, lanes c, lanes d, lanes e, lanes z, FaceSetting setting) {
    return plain_face(c);
}

#elif ADVECTION == 2
#define FACE_UNIT REAL(0.5)
INLINE Face face_begin(lanes a, lanes b, lanes c, lanes d, lanes e, lanes z, FaceSetting setting) {
    return plain_face(MAD(3, c, -b));
}

#elif ADVECTION == 3
#define FACE_UNIT (REAL(1.0) / 6)
INLINE Face face_begin(lanes a, lanes b, lanes c, lanes d, lanes e, lanes z, FaceSetting setting) {
    return plain_face(MAD(2, d, MAD(5, c, -b)));
}

#elif ADVECTION == 5 && !WENO && !BLENDED
#define FACE_UNIT (REAL(1.0) / 30)
INLINE Face face_begin(lanes a, lanes b, lanes c, lanes d, lanes e, lanes z, FaceSetting setting) {
    return plain_face(MAD(REAL(23.5), c, MAD(REAL(13.5), d, MAD(REAL(-6.5), b, MAD(REAL(-1.5), e, a)))));
}

#elif ADVECTION == 5 && !WENO
#define FACE_UNIT (REAL(1.0) / 60)
INLINE Face face_begin(lanes a, lanes b, lanes c, lanes d, lanes e, lanes z, FaceSetting setting) {
    // upwind5 is the centred formula plus a fifth difference.
    return plain_face(MAD(setting.damping, fifth_of(a, b, c, d, e, z), centred_sum(a, b, c, d, e, z)));
}

#else
#define FACE_UNIT REAL(1.0)
// Jiang and Shu's WENO5 in differences, over one common denominator: 30 operations and one division.
INLINE Face face_begin(lanes a, lanes b, lanes c, lanes d, lanes e, lanes z, FaceSetting setting) {
    lanes d0 = b - a, d1 = c - b, d2 = d - c, d3 = e - d;

    // Three quarters of each smoothness indicator plus epsilon.
    real epsilon = REAL(0.75e-6) * setting.scale * setting.scale;
    lanes left = MAD(d1, d1, epsilon), right = MAD(d2, d2, epsilon);
    lanes rough0 = MAD(REAL(2.5), left, MAD(d0, MAD(REAL(-2.75), d1, d0), REAL(-1.5) * epsilon));
    lanes rough1 = MAD(d2, MAD(REAL(-1.25), d1, d2), left);
    lanes rough2 = MAD(REAL(2.5), right, MAD(d3, MAD(REAL(-2.75), d2, d3), REAL(-1.5) * epsilon));

    // The weights are r1 r2, 2 r0 r2 and r0 r1. In single precision they would underflow near the poles.
    real gain = SINGLE ? 1 / (setting.scale * setting.scale * setting.scale * setting.scale) : 1;
    lanes r0 = 3 * gain * rough0 * rough0, r1 = gain * rough1 * rough1, r2 = gain * rough2 * rough2;
    lanes r0_r1 = r0 * r1;
    lanes total = MAD(r2, MAD(2, r0, r1), r0_r1);

    // Each stencil's correction to c, times -3 (the middle one times 6).
    lanes slope0 = MAD(REAL(-2.5), d1, d0), slope1 = MAD(2, d2, d1), slope2 = MAD(-2, d2, REAL(0.5) * d3);
    lanes weighted = MAD(r2, MAD(-r0, slope1, r1 * slope0), r0_r1 * slope2);
    Face face = {c, weighted, total};
    return face;
}
#endif

// The one nearest to zero if all have one sign, and else zero. It takes no product, so any units will do.
INLINE lanes minmod(lanes least, lanes most) {
    return larger(least, smaller(most, 0));
}
