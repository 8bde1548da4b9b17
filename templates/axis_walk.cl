// What both walks along an axisymmetric grid share.

// A work-group's rings, and its own memory: a row for each flux, and then any others.
typedef struct {
    int from, to, row;
    __global real *memory;
} Stretch;

#define FOR_OWN_RINGS(ring, from, to)                                                                        \
    for (int ring = (from) + get_local_id(0) * LANES; ring < (to); ring += get_local_size(0) * LANES)

INLINE __global real *face_in(Stretch stretch, int flux, int face) {
    return stretch.memory + flux * stretch.row + face - stretch.from;
}
