// The stirring in a stage.
#include "kernels/base/stage.cl"

INLINE void add_stirring(Tangent *a, Stage s, int ring, int column) {
    a->theta = MAD(s.stirring, LOAD(in_plane(s, PLANE_STIRRING_FORCE, ring, column)), a->theta);
    a->phi = MAD(s.stirring, LOAD(in_plane(s, PLANE_STIRRING_FORCE + 1, ring, column)), a->phi);
}
