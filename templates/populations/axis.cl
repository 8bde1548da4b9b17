// The populations' walk along an axisymmetric grid.
#include "templates/axis/walk.cl"

INLINE void find_faces(Stage s, AxisBand mine) {
    ROLLED for (int p = 0; p < VALUES; p++) {
        FOR_OWN_RINGS(face, mine.from, mine.to + 1) {
            __global const real *north = s.in + cell_at(s.shape, face - 1, 0) + p * VALUE_STEP(s.shape);
            STORE(face_in(mine, p, face),
                  MOVES_DOWN(p)
                      ? face_end(theta_face(north, s.shape, MOVES_FORWARD(p / Q), theta_face_at(s, face)))
                      : 0);
        }
    }
}

INLINE void find_tendency(lanes *t, Stage s, AxisBand mine, int ring) {
    UNROLL for (int p = 0; p < FLUID; p++) {
        __global const real *north = face_in(mine, p, ring);
        t[p] = MOVES_DOWN(p) ? theta_tendency(p / Q, LOAD(north), LOAD_UNALIGNED(north + 1),
                                              RING(s, RING_NORTH, ring), RING(s, RING_SOUTH, ring))
                             : (lanes)0;
    }
    add_local_terms(t, s, ring, 0);
}
