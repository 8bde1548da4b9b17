// The implicit solve's way to the zonal modes and back on a CPU, with one ring in each lane.
#include "kernels/base/stage.cl"
#include "kernels/long_steps/surface.cl"
#include "templates/cpu/modes.cl"

INLINE real ring_mean(__global const real *state, Shape shape, int ring) {
    __global const real *cells = state + cell_at(shape, ring, 0);
    LaneArray strands[MEAN_STRANDS / LANES] = {{0}};
    int column = 0;
    for (; column + MEAN_STRANDS <= shape.n_phi; column += MEAN_STRANDS)
        UNROLL for (int i = 0; i < MEAN_STRANDS / LANES; i++) strands[i].all +=
            LOAD(cells + (column + i * LANES) * VALUES);
    real sum = 0;
    UNROLL for (int i = 0; i < MEAN_STRANDS; i++) sum += strands[i / LANES].one[i % LANES];
    for (; column < shape.n_phi; column++) sum += cells[column_offset(column)];
    return sum / shape.n_phi;
}

// Lanes beyond the last ring repeat it.
INLINE void queue_known_sides(__global lanes *queue, __global const real *state, real weight,
                              __global const real *rings, Shape shape, int first) {
    ROLLED for (int lane = 0; lane < LANES; lane++) {
        int ring = min(first + lane, shape.rings - 1);
        __global const real *ahead = state + cell_at(shape, ring + GHOST_RINGS + 1, 0);
        for (int column = 0; column < shape.n_phi; column += LANES) {
            UNROLL for (int v = 0; v < FLUID; v++) PREFETCH(ahead + column * VALUES + v * LANES);
            queue[column + lane] = known_side(state, weight, rings, shape, ring, column);
        }
    }
    for (int column = 0; column < shape.n_phi; column += LANES) transpose_in_place(queue + column);
}

APART void to_modes(Stage s, int from, int end) {
    Shape shape = s.shape;
    __global lanes *queue = (__global lanes *)OWN_MEMORY(s);
    __global real *spectrum = s.spectrum;
    Transform fft = transform_of(s.twiddles, shape.fft_length);
    for (int first = from; first < end; first += LANES) {
        int count = min(LANES, end - first);
        queue_known_sides(queue, KNOWN_WAVES(s.in), s.implicit_step, s.rings, shape, first);
        queue_to_spectrum(s, queue, &fft, first, count);
        for (int ring = first; ring < first + count; ring++)
            spectrum[mean_in_spectrum(shape.rings, ring)] = ring_mean(KNOWN_WAVES(s.in), shape, ring);
    }
}

APART void from_modes(Stage s, int from, int end) {
    Shape shape = s.shape;
    __global lanes *queue = (__global lanes *)OWN_MEMORY(s);
    Transform fft = transform_of(s.twiddles, shape.fft_length);
    for (int first = from; first < end; first += LANES) {
        int count = min(LANES, end - first);
        spectrum_to_rows(s, queue, &fft, first, count, s.solved + solved_at(shape, SOLVED_SURFACE, first, 0),
                         SOLVED_STEP(shape));
        for (int ring = first; ring < first + count; ring++) spread_row(s, ring);
    }
}
