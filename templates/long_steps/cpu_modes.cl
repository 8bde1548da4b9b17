// The implicit solve's way to the zonal modes and back on a CPU, with one ring in each lane. `queue` is the
// worker's room for a transform.
#include "kernels/base/stage.cl"
#include "kernels/zonal/modes.cl"
#include "templates/cpu/fft.cl"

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

INLINE void transpose_in_place(__global lanes *queue) {
    lanes v[LANES];
    UNROLL for (int i = 0; i < LANES; i++) v[i] = queue[i];
    transpose(v);
    UNROLL for (int i = 0; i < LANES; i++) queue[i] = v[i];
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
    int pairs = mode_pairs(shape.n_phi);
    for (int first = from; first < end; first += LANES) {
        int count = min(LANES, end - first);
        queue_known_sides(queue, s.in, s.implicit_step, s.rings, shape, first);
        transform_forward(queue, &fft);
        for (int pair = 0; pair < pairs; pair += LANES) {
            lanes parts[LANES][4];
            ROLLED for (int i = 0; i < LANES; i++) {
                UNROLL for (int part = 0; part < 4; part++)
                    PREFETCH(spectrum + spectrum_at(shape.rings, first + i, pair + 2 * LANES) +
                             part_offset(shape.rings, part));
                untangle_pair(parts[i], queue, min(pair + i, pairs - 1), s.positions, s.turns);
            }
            ROLLED for (int part = 0; part < 4; part++) {
                __global real *to =
                    spectrum + spectrum_at(shape.rings, first, pair) + part_offset(shape.rings, part);
                lanes v[LANES];
                UNROLL for (int i = 0; i < LANES; i++) v[i] = parts[i][part];
                transpose(v);
                UNROLL for (int i = 0; i < LANES; i++) if (i < count) STORE(to + i * 2 * MODE_BLOCK, v[i]);
            }
        }
        for (int ring = first; ring < first + count; ring++)
            spectrum[spectrum_at(shape.rings, ring, 0) + MODE_BLOCK] = ring_mean(s.in, shape, ring);
    }
}

INLINE void queue_modes(__global lanes *queue, __global const real *spectrum, Shape shape, int first,
                        int count, __global const int *positions, __global const real *turns) {
    for (int pair = 0, pairs = mode_pairs(shape.n_phi); pair < pairs; pair += LANES) {
        lanes parts[LANES][4];
        ROLLED for (int part = 0; part < 4; part++) {
            __global const real *from =
                spectrum + spectrum_at(shape.rings, first, pair) + part_offset(shape.rings, part);
            lanes v[LANES];
            UNROLL for (int i = 0; i < LANES; i++) {
                PREFETCH(spectrum + spectrum_at(shape.rings, first + i, pair + 2 * LANES) +
                         part_offset(shape.rings, part));
                v[i] = i < count ? LOAD(from + i * 2 * MODE_BLOCK) : 0;
            }
            transpose(v);
            UNROLL for (int i = 0; i < LANES; i++) parts[i][part] = v[i];
        }
        ROLLED for (int i = 0; i < min(LANES, pairs - pair); i++)
            tangle_pair(parts[i], queue, pair + i, positions, turns);
    }
}

APART void from_modes(Stage s, int from, int end) {
    Shape shape = s.shape;
    __global lanes *queue = (__global lanes *)OWN_MEMORY(s);
    __global real *spectrum = s.spectrum;
    Transform fft = transform_of(s.twiddles, shape.fft_length);
    int step = shape.pitch + 2 * SOLVED_MARGIN;
    for (int first = from; first < end; first += LANES) {
        int count = min(LANES, end - first);
        queue_modes(queue, spectrum, shape, first, count, s.positions, s.turns);
        transform_back(queue, &fft);
        for (int column = 0; column < shape.n_phi; column += LANES) {
            __global real *to = s.solved + solved_at(shape, SOLVED_SURFACE, first, column);
            lanes v[LANES];
            UNROLL for (int i = 0; i < LANES; i++) v[i] = queue[column + i];
            transpose(v);
            UNROLL for (int i = 0; i < LANES; i++) {
                PREFETCH(to + i * step + 6 * LANES);
                if (i < count) STORE(to + i * step, v[i]);
            }
        }
        for (int ring = first; ring < first + count; ring++) spread_row(s, ring);
    }
}
