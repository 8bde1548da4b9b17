// What both walks along an axisymmetric grid share.

// A work-group's rings, and its own memory: a row for each flux, and then any others.
typedef struct {
    int from, to, row;
    __global real *memory;
} AxisBand;

#define FOR_OWN_RINGS(ring, from, to)                                                                        \
    for (int ring = (from) + OWN_ITEM * LANES; ring < (to); ring += ITEMS * LANES)

INLINE __global real *face_in(AxisBand band, int flux, int face) {
    return band.memory + flux * band.row + face - band.from;
}
