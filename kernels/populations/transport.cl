// Advection: the faces of a population, and their differences.
#include "kernels/base/stage.cl"
#include "kernels/operators/reconstruction.cl"

// A face is stored without its velocity and its sin(theta), so beyond a pole it has this sign.
#define FLUXES VALUES
INLINE int flux_mirror_of(int p) {
    return mirror_of(p);
}
INLINE real flux_mirror_sign(int p) {
    return -1;
}

// What a theta face needs to know of its place.
typedef struct {
    ringwise damping, skew[6];
} ThetaFace;

INLINE ThetaFace theta_face_at(Stage s, int face) {
    ThetaFace place = {RING(s, FACE_DAMPING, face)};
    UNROLL for (int k = 0; k < 6 && BALANCED; k++) place.skew[k] =
        RING(s, FACE_SKEW + k, face) * (1 / FACE_UNIT);
    return place;
}

// The face south of the cells at `north`, for a population that moves south or north.
INLINE Face theta_face(__global const real *north, Shape shape, bool southward, ThetaFace place) {
    index_t step = southward ? RING_STEP(shape) : -RING_STEP(shape);
    __global const real *c = southward ? north : north + RING_STEP(shape);
    FaceSetting setting = {place.damping, 1};
    Face face = face_begin(LOAD_UNALIGNED(c - 2 * step), LOAD_UNALIGNED(c - step), LOAD_UNALIGNED(c),
                           LOAD_UNALIGNED(c + step), LOAD_UNALIGNED(c + 2 * step),
                           BLENDED ? LOAD_UNALIGNED(c + 3 * step) : (lanes)0, setting);
    UNROLL for (int k = 0; k < 6 && BALANCED; k++) face.base =
        MAD(place.skew[k], LOAD_UNALIGNED(north + (k - 2) * RING_STEP(shape)), face.base);
    return face;
}

// The face between w0 and e0, from the three cells on its west and the three on its east.
INLINE Face phi_face(lanes w2, lanes w1, lanes w0, lanes e0, lanes e1, lanes e2, bool eastward,
                     FaceSetting setting) {
    return eastward ? face_begin(w2, w1, w0, e0, e1, e2, setting)
                    : face_begin(e2, e1, e0, w0, w1, w2, setting);
}

INLINE lanes theta_tendency(int a, lanes north, lanes south, ringwise north_weight, ringwise south_weight) {
    real speed = VELOCITY[a] * FACE_UNIT;
#if DIRECT
    return speed * north_weight * (north - south);
#else
    return MAD(speed * north_weight, north, -speed * south_weight * south);
#endif
}

INLINE lanes add_phi_tendency(lanes tendency, int b, lanes west, lanes east, ringwise weight) {
    return MAD(VELOCITY[b] * FACE_UNIT * weight, west - east, tendency);
}
