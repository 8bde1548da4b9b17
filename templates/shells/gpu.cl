// A stage of the shells on a GPU. A work-item takes one shell of one cell, and the shells of the same cells
// are neighbouring work-groups, which share their reads in the cache.
#include "kernels/shells/site.cl"
#if FILTER
#include "templates/gpu/fft.cl"
#endif

// Along the ring, or along the meridian of an axisymmetric grid.
INLINE int own_place(int shells) {
    return get_group_id(0) / shells * get_local_size(0) + get_local_id(0);
}

// False if the work-item has none.
INLINE bool find_cell(Stage s, int shells, int *ring, int *column) {
    *ring = s.work.from + (AXISYMMETRIC ? own_place(shells) : (int)get_group_id(1));
    *column = AXISYMMETRIC ? 0 : own_place(shells);
    return *ring < s.work.to && *column < s.shape.n_phi;
}

INLINE void bulk(Stage s) {
    int ring, column;
    if (find_cell(s, 1, &ring, &column)) leave_bulk(s, ring, column);
}

INLINE void update(Stage s) {
    int ring, column;
    if (!find_cell(s, SPEEDS, &ring, &column)) return;
    int shell = get_group_id(0) % SPEEDS;
    // Intel's compiler crashes on one loop for both.
    if (is_filtered(s, ring))
        advance_shell(s, shell_site(s, ring, column, false, true), shell);
    else
        advance_shell(s, shell_site(s, ring, column, false, false), shell);
}

#if FILTER
// A work-group filters one row of one ring.
INLINE void filter(Stage s) {
    Shape shape = s.shape;
    int row = (s.work.from + s.group) % FILTERED_ROWS,
        ring = filtered_ring(s, (s.work.from + s.group) / FILTERED_ROWS);
    int me = get_local_id(0), size = get_local_size(0), length = shape.fft_length;
    bool is_first = row % (HARMONICS + 1) == 0;
    FFT_SPACE real *z = own_ring(s);
    __global real *cells = s.spare + cell_at(shape, ring, 0) + filtered_row_at(shape, row);

    for (int i = me; i < length; i += size)
        set_complex(z, i,
                    i < shape.n_phi ? load_harmonic(cells + column_offset(i), shape, is_first)
                                    : complex_of(0, 0));
    transform_forward(z, length, s.twiddles);
    for (int i = me; i < length; i += size) damp_wave(z, i, gains_of(s, ring, row));
    transform_back(z, length, s.twiddles);
    for (int i = me; i < shape.n_phi; i += size)
        store_harmonic(cells + column_offset(i), complex_at(z, i), shape, ring, is_first);
}

INLINE void finish(Stage s) {
    if (own_place(SPEEDS) < s.shape.n_phi)
        finish_waiting_shell(s, filtered_ring(s, s.work.from + get_group_id(1)), own_place(SPEEDS),
                             get_group_id(0) % SPEEDS);
}
#endif
