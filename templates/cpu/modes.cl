// Between rings and their zonal modes on a CPU, with one ring in each lane. `queue` is the worker's room for
// a transform.
#include "kernels/zonal/modes.cl"
#include "templates/cpu/fft.cl"

INLINE void transpose_in_place(__global lanes *queue) {
    lanes v[LANES];
    UNROLL for (int i = 0; i < LANES; i++) v[i] = queue[i];
    transpose(v);
    UNROLL for (int i = 0; i < LANES; i++) queue[i] = v[i];
}

// The queue has so many rings from the first on, each over 2 n_phi.
INLINE void queue_to_spectrum(Context s, __global lanes *queue, const Transform *fft, int first, int count) {
    Shape shape = s.shape;
    __global real *spectrum = s.spectrum;
    int pairs = mode_pairs(shape.n_phi);
    transform_forward(queue, fft);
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

// The rows of the rings lie `step` apart.
INLINE void spectrum_to_rows(Context s, __global lanes *queue, const Transform *fft, int first, int count,
                             __global real *rows, int step) {
    queue_modes(queue, s.spectrum, s.shape, first, count, s.positions, s.turns);
    transform_back(queue, fft);
    for (int column = 0; column < s.shape.n_phi; column += LANES) {
        __global real *to = rows + column;
        lanes v[LANES];
        UNROLL for (int i = 0; i < LANES; i++) v[i] = queue[column + i];
        transpose(v);
        UNROLL for (int i = 0; i < LANES; i++) {
            PREFETCH(to + i * step + 6 * LANES);
            if (i < count) STORE(to + i * step, v[i]);
        }
    }
}
