// Advection: the faces of a population, and their differences.

// For an odd Q, the middle velocity is zero and needs no faces.
#define MOVES(a) (Q % 2 == 0 || (a) != Q / 2)
#define MOVES_FORWARD(a) (2 * (a) >= Q)

// The face south of the cells at `north`, for a population that moves south or north.
INLINE Face theta_face(__global const real *north, Shape shape, bool southward, ringwise damping) {
    index_t step = southward ? RING_STEP(shape) : -RING_STEP(shape);
    __global const real *c = southward ? north : north + RING_STEP(shape);
    FaceSetting setting = {damping, 1};
    return face_begin(LOAD_UNALIGNED(c - 2 * step), LOAD_UNALIGNED(c - step), LOAD_UNALIGNED(c),
                      LOAD_UNALIGNED(c + step), LOAD_UNALIGNED(c + 2 * step),
                      BLENDED ? LOAD_UNALIGNED(c + 3 * step) : (lanes)0, setting);
}

// The face between w0 and e0, from the three cells on its west and the three on its east.
INLINE Face phi_face(lanes w2, lanes w1, lanes w0, lanes e0, lanes e1, lanes e2, bool eastward,
                     FaceSetting setting) {
    return eastward ? face_begin(w2, w1, w0, e0, e1, e2, setting)
                    : face_begin(e2, e1, e0, w0, w1, w2, setting);
}

INLINE lanes theta_tendency(int a, lanes north, lanes south, ringwise north_weight, ringwise south_weight) {
    real speed = VELOCITY[a] * FACE_UNIT;
#if KOMISSAROV
    return MAD(speed * north_weight, north, -speed * south_weight * south);
#else
    return speed * north_weight * (north - south);
#endif
}

INLINE lanes add_phi_tendency(lanes tendency, int b, lanes west, lanes east, ringwise weight) {
    return MAD(VELOCITY[b] * FACE_UNIT * weight, west - east, tendency);
}
