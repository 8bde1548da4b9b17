// A plane's way to the zonal modes and back on a GPU. A work-group takes one ring.
#include "kernels/zonal/plane.cl"
#include "templates/gpu/modes.cl"

INLINE void plane_to_modes(Context s) {
    int ring = s.work.from + s.group;
    FFT_SPACE real *z = own_ring(s);
    FOR_OWN_COLUMNS(column, 1) IN_RING(z, column) = right_side(s, ring, column);
    ring_to_spectrum(s, z, ring);
    if (OWN_ITEM == 0) note_mean(s, ring);
}

// The first operand is the plane, which gets its ghosts too.
INLINE void plane_from_modes(Context s) {
    int ring = s.work.from + s.group, plane = s.work.operands[0];
    spectrum_to_row(s, ring, in_plane(s, plane, ring, 0));
    mirror_ring(s, plane, 1, 0, ring);
}
