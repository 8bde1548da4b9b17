// The polar filter on a GPU. A stage leaves the tendency of a filtered ring in the spare state, for these
// two.

// The filtered rings of a launch: `northern` from the ring `north`, and the rest from the ring `south`.
#define POLAR_PARAMETERS int north, int northern, int south
#define POLAR_RING(index) ((index) < northern ? north + (index) : south + (index)-northern)

// A work-group filters one value of one ring, from row `first_row` on. The carrier is not filtered.
__kernel NARROW_THREADS void filter(STAGE_PARAMETERS, POLAR_PARAMETERS, FILTER_PARAMETERS, int first_row,
                                    FFT_SPACE real *memory) {
    int row = first_row + get_group_id(0), ring = POLAR_RING(row / CARRIER), length = shape.fft_length;
    int me = get_local_id(0), size = get_local_size(0);
    FFT_SPACE real *z = own_ring(memory, length);
    __global real *cells = STAGE_AT(count).spare + cell_at(shape, ring, 0) + row % CARRIER * BLOCK;

    for (int i = me; i < 2 * length; i += size) IN_RING(z, i) = i < shape.n_phi ? cells[column_offset(i)] : 0;
    transform_forward(z, length, twiddles);
    for (int i = me; i < length; i += size)
        if (partners[i] >= i) damp_pair(z, i, partners[i], ring_factors(factors, shape, ring));
    transform_back(z, length, twiddles);
    for (int i = me; i < shape.n_phi; i += size) cells[column_offset(i)] = IN_RING(z, i);
}

__kernel NARROW_THREADS void finish(STAGE_PARAMETERS, POLAR_PARAMETERS) {
    int column = get_global_id(0), ring = POLAR_RING((int)get_global_id(1));
    if (column >= shape.n_phi) return;
    Stage s = STAGE_AT(count);
    finish_deferred_site(s, ring, column);
    mirror_site(s.out, shape, ring, column);
}
