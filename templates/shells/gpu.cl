// A stage of the shells on a GPU. A work-item takes one shell of one cell, and the shells of the same cells
// are neighbouring work-groups, which share their reads in the cache.

// Along the ring, or along the meridian of an axisymmetric grid.
INLINE int own_place(int shells) {
    return get_group_id(0) / shells * get_local_size(0) + get_local_id(0);
}

// Among the rings `from` to `to`. False if the work-item has none.
INLINE bool find_cell(Shape shape, int shells, int from, int to, int *ring, int *column) {
    *ring = from + (AXISYMMETRIC ? own_place(shells) : (int)get_group_id(1));
    *column = AXISYMMETRIC ? 0 : own_place(shells);
    return *ring < to && *column < shape.n_phi;
}

__kernel NARROW_THREADS void bulk(STAGE_PARAMETERS, int from, int to) {
    int ring, column;
    if (find_cell(shape, 1, from, to, &ring, &column)) leave_bulk(OWN_STAGE, ring, column);
}

__kernel NARROW_THREADS void stage(STAGE_PARAMETERS, real dissipation, int from, int to) {
    int ring, column;
    if (!find_cell(shape, SPEEDS, from, to, &ring, &column)) return;
    Stage s = OWN_STAGE;
    int shell = get_group_id(0) % SPEEDS;
    // Intel's compiler crashes on one loop for both.
    if (is_filtered(s, ring))
        advance_shell(s, shell_site(s, ring, column, dissipation, false, true), shell);
    else
        advance_shell(s, shell_site(s, ring, column, dissipation, false, false), shell);
}

#if FILTER
// A work-group filters one row of one ring, from number `first_row` on.
__kernel NARROW_THREADS void filter(STAGE_PARAMETERS, int first_filtered,
                                    __global const real *restrict twiddles,
                                    __global const real *restrict gains, int first_row,
                                    FFT_SPACE real *memory) {
    Stage s = OWN_STAGE;
    int row = (first_row + get_group_id(0)) % FILTERED_ROWS,
        ring = filtered_ring(rings, shape, first_filtered + (first_row + get_group_id(0)) / FILTERED_ROWS);
    int me = get_local_id(0), size = get_local_size(0), length = shape.fft_length;
    bool is_first = row % (HARMONICS + 1) == 0;
    FFT_SPACE real *z = own_ring(memory, length);
    __global real *cells = s.spare + cell_at(shape, ring, 0) + filtered_row_at(shape, row);

    for (int i = me; i < length; i += size)
        set_complex(z, i,
                    i < shape.n_phi ? load_harmonic(cells + column_offset(i), shape, is_first)
                                    : complex_of(0, 0));
    transform_forward(z, length, twiddles);
    for (int i = me; i < length; i += size) damp_wave(z, i, gains_of(gains, s, ring, row));
    transform_back(z, length, twiddles);
    for (int i = me; i < shape.n_phi; i += size)
        store_harmonic(cells + column_offset(i), complex_at(z, i), shape, ring, is_first);
}

__kernel NARROW_THREADS void finish(STAGE_PARAMETERS, int first_filtered) {
    Stage s = OWN_STAGE;
    if (own_place(SPEEDS) < shape.n_phi)
        finish_waiting_shell(s, filtered_ring(rings, shape, first_filtered + get_group_id(1)),
                             own_place(SPEEDS), get_group_id(0) % SPEEDS);
}
#endif
