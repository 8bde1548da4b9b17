// The implicit solve's way to the zonal modes and back on a GPU. A work-group takes one ring.
#include "kernels/base/registers.cl"
#include "kernels/long_steps/surface.cl"
#include "templates/gpu/modes.cl"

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

// The strands of the mean follow the ring in local memory.
INLINE void to_modes(Context s) {
    Shape shape = s.shape;
    __global const real *state = KNOWN_WAVES(register_of(s, STEP_TABLE[s.work.count % STAGES].in));
    __local real *strands = s.shared + (FFT_IN_LOCAL ? fft_local_values(shape.fft_length) : 0);
    int ring = s.work.from + s.group;
    FFT_SPACE real *z = own_ring(s);
    real mean = ring_mean(state, shape, ring, strands);
    FOR_OWN_COLUMNS(column, 1)
        IN_RING(z, column) = known_side(state, s.implicit_step, s.rings, shape, ring, column);
    ring_to_spectrum(s, z, ring);
    if (OWN_ITEM == 0) s.spectrum[mean_in_spectrum(shape.rings, ring)] = mean;
}

INLINE void from_modes(Context s) {
    int ring = s.work.from + s.group;
    spectrum_to_row(s, ring, s.solved + solved_at(s.shape, SOLVED_SURFACE, ring, 0));
    spread_row(s, ring);
}
