// The polar filter on a GPU. A stage leaves the tendency of a filtered ring in the spare state, for these
// two.

// The filtered rings of a launch are those of the filter's table from row `first_filtered` on.
#define POLAR_PARAMETERS int first_filtered
#define POLAR_RING(index) filtered_ring(rings, shape, first_filtered + (index))

#if COASTS
INLINE void solve_one_ring(Rings rings, Stage s, int ring) {
    FOR_COLUMNS(q) {
        UNROLL for (int row = 0; row < ROWS_COPIED; row++) if (is_copied(row)) IN(row, q) =
            row_source(s, row, ring)[row_offset(row, q)];
    }
    solve_rings(rings, s, RING(s, RING_ZONAL, ring));
    FOR_COLUMNS(q) {
        UNROLL for (int row = ROW_TENDENCY; row < ROWS_COPIED; row++)
            row_source(s, row, ring)[row_offset(row, q)] = IN(row, q);
    }
}

// A work-group takes one ring, from number `first` on, and solves it if it has a coast.
__kernel NARROW_THREADS void coastal_rings(STAGE_PARAMETERS, POLAR_PARAMETERS, int first,
                                           __global real *memory, __local real *shared) {
    int ring = POLAR_RING(first + OWN_GROUP(0));
    Stage s = OWN_STAGE;
    Rings own = {memory + (index_t)OWN_GROUP(0) * RING_ROWS * shape.n_phi, shape.n_phi, shape.n_phi, shared};
    if (judge_ring(s, ring, shared)) solve_one_ring(own, s, ring);
}
#endif

// A work-group filters one value of one ring, from row `first_row` on. The carrier is not filtered.
__kernel NARROW_THREADS void filter(STAGE_PARAMETERS, POLAR_PARAMETERS, FILTER_PARAMETERS, int first_row,
                                    FFT_SPACE real *memory) {
    int row = first_row + get_group_id(0), ring = POLAR_RING(row / CARRIER), length = shape.fft_length;
    int me = get_local_id(0), size = get_local_size(0);
    FFT_SPACE real *z = own_ring(memory, length);
    __global real *cells = OWN_STAGE.spare + cell_at(shape, ring, 0) + row % CARRIER * BLOCK;

    for (int i = me; i < 2 * length; i += size) IN_RING(z, i) = i < shape.n_phi ? cells[column_offset(i)] : 0;
    transform_forward(z, length, twiddles);
    for (int i = me; i < length; i += size)
        if (partners[i] >= i)
            damp_pair(z, i, partners[i], ring_factors(factors, first_filtered + row / CARRIER, shape));
    transform_back(z, length, twiddles);
#if COASTS
    if (has_coast(OWN_STAGE, ring)) return;
#endif
    for (int i = me; i < shape.n_phi; i += size) cells[column_offset(i)] = IN_RING(z, i);
}

__kernel NARROW_THREADS void finish(STAGE_PARAMETERS, POLAR_PARAMETERS) {
    int column = get_global_id(0), ring = POLAR_RING((int)get_global_id(1));
    if (column >= shape.n_phi) return;
    Stage s = OWN_STAGE;
    finish_deferred_site(s, ring, column);
    mirror_result(s, ring, column);
}
