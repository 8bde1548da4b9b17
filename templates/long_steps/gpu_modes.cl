// The implicit solve's way to the zonal modes and back on a GPU. A work-group takes one ring.
#include "kernels/base/registers.cl"
#include "kernels/zonal/modes.cl"
#include "templates/gpu/fft.cl"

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

// The strands of the mean follow the ring in local memory.
INLINE void to_modes(Context s) {
    Shape shape = s.shape;
    __global const real *state = register_of(s, STEP_TABLE[s.work.count % STAGES].in);
    __local real *strands = s.shared + (FFT_IN_LOCAL ? fft_local_values(shape.fft_length) : 0);
    int ring = s.work.from + s.group;
    FFT_SPACE real *z = own_ring(s);
    real mean = ring_mean(state, shape, ring, strands), parts[4];
    FOR_OWN_COLUMNS(column, 1)
        IN_RING(z, column) = known_side(state, s.implicit_step, s.rings, shape, ring, column);
    transform_forward(z, shape.fft_length, s.twiddles);
    FOR_OWN_PAIRS(pair) {
        untangle_pair(parts, z, pair, s.positions, s.turns);
        if (pair == 0) parts[1] = mean;
        UNROLL for (int part = 0; part < 4; part++)
            s.spectrum[spectrum_at(shape.rings, ring, pair) + part_offset(shape.rings, part)] = parts[part];
    }
}

INLINE void from_modes(Context s) {
    Shape shape = s.shape;
    int ring = s.work.from + s.group;
    FFT_SPACE real *z = own_ring(s);
    FOR_OWN_PAIRS(pair) {
        real parts[4];
        UNROLL for (int part = 0; part < 4; part++) parts[part] =
            s.spectrum[spectrum_at(shape.rings, ring, pair) + part_offset(shape.rings, part)];
        tangle_pair(parts, z, pair, s.positions, s.turns);
    }
    transform_back(z, shape.fft_length, s.twiddles);
    FOR_OWN_COLUMNS(column, 1) s.solved[solved_at(shape, SOLVED_SURFACE, ring, column)] = IN_RING(z, column);
    barrier(CLK_GLOBAL_MEM_FENCE);
    spread_row(s, ring);
}
