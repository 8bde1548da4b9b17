// The implicit solve's way to the zonal modes and back on a GPU. A work-group takes one ring, from `first`
// on.

// Only the first work-item gets it.
INLINE real ring_mean(__global const real *state, Shape shape, int ring, __local real *strands) {
    __global const real *cells = state + cell_at(shape, ring, 0);
    for (int strand = get_local_id(0); strand < MEAN_STRANDS; strand += get_local_size(0)) {
        real sum = 0;
        for (int column = strand; column < shape.n_phi; column += MEAN_STRANDS)
            sum += cells[column_offset(column)];
        strands[strand] = sum;
    }
    barrier(CLK_LOCAL_MEM_FENCE);
    real sum = 0;
    for (int strand = 0; strand < MEAN_STRANDS && get_local_id(0) == 0; strand++) sum += strands[strand];
    return sum / shape.n_phi;
}

#define FOR_OWN_PAIRS(pair)                                                                                  \
    for (int pair = get_local_id(0); pair < mode_pairs(shape.n_phi); pair += get_local_size(0))

__kernel NARROW_THREADS void to_modes(__global real *spectrum, Shape shape, MODE_PARAMETERS,
                                      __global const real *state, __global const real *rings, real weight,
                                      int first, FFT_SPACE real *memory) {
    __local real strands[MEAN_STRANDS];
    int ring = first + get_group_id(0);
    FFT_SPACE real *z = own_ring(memory, shape.fft_length);
    real mean = ring_mean(state, shape, ring, strands), parts[4];
    FOR_OWN_COLUMNS(column, 1) IN_RING(z, column) = known_side(state, weight, rings, shape, ring, column);
    transform_forward(z, shape.fft_length, twiddles);
    FOR_OWN_PAIRS(pair) {
        untangle_pair(parts, z, pair, positions, turns);
        if (pair == 0) parts[1] = mean;
        UNROLL for (int part = 0; part < 4; part++)
            spectrum[spectrum_at(shape.rings, ring, pair) + part_offset(shape.rings, part)] = parts[part];
    }
}

__kernel NARROW_THREADS void from_modes(__global const real *spectrum, Shape shape, MODE_PARAMETERS,
                                        __global real *solved, int first, FFT_SPACE real *memory) {
    int ring = first + get_group_id(0);
    FFT_SPACE real *z = own_ring(memory, shape.fft_length);
    FOR_OWN_PAIRS(pair) {
        real parts[4];
        UNROLL for (int part = 0; part < 4; part++) parts[part] =
            spectrum[spectrum_at(shape.rings, ring, pair) + part_offset(shape.rings, part)];
        tangle_pair(parts, z, pair, positions, turns);
    }
    transform_back(z, shape.fft_length, twiddles);
    FOR_OWN_COLUMNS(column, 1) solved[solved_at(shape, SOLVED_SURFACE, ring, column)] = IN_RING(z, column);
    barrier(CLK_GLOBAL_MEM_FENCE);
    spread_row(solved, shape, ring);
}
