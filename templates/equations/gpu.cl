// The polar filter of some planes on a GPU. The operands are the first of them, and their number.
#include "templates/gpu/filter.cl"

// A work-group takes one ring of one plane.
INLINE void filter_planes(Context s) {
    int row = s.work.from + s.group, number = row / s.work.operands[1];
    __global real *cells =
        in_plane(s, s.work.operands[0] + row % s.work.operands[1], filtered_ring(s, number), 0);
    FFT_SPACE real *z = own_ring(s);
    for (int i = OWN_ITEM; i < 2 * s.shape.fft_length; i += ITEMS)
        IN_RING(z, i) = i < s.shape.n_phi ? cells[i] : 0;
    filter_ring(s, z, number);
    FOR_OWN_COLUMNS(column, 1) cells[column] = IN_RING(z, column);
}
