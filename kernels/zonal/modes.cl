// Between a transformed ring of complex pairs and the zonal modes of its real values. Positions k and L - k
// of the first hold the modes k and L - k together. The second of those is kept as its conjugate, which a
// real matrix does not mind.
#include "kernels/operators/balanced.cl"
#include "kernels/zonal/fft.cl"

// Of a pair's real part in its first block.
INLINE index_t spectrum_at(int rings, int ring, int pair) {
    return ((index_t)(pair / MODE_BLOCK * 2) * (rings + 2 * SOLVED_GHOSTS) + SOLVED_GHOSTS + ring) * 2 *
               MODE_BLOCK +
           pair % MODE_BLOCK;
}

// From there to its four parts: real and imaginary, of each mode.
INLINE index_t part_offset(int rings, int part) {
    return ((index_t)(part / 2) * (rings + 2 * SOLVED_GHOSTS) * 2 + part % 2) * MODE_BLOCK;
}

// For each pair, `positions` has its two positions, and `turns` the cosine and sine of pi k / L.
// Mode 0 becomes the ring's mean, if the ring was divided by 2 n_phi before its transform.
INLINE void untangle_pair(lanes *parts, FFT_SPACE const lanes *z, int pair, __global const int *positions,
                          __global const real *turns) {
    Complex a = complex_at(z, positions[2 * pair]), b = complex_at(z, positions[2 * pair + 1]);
    real cosine = turns[2 * pair], sine = turns[2 * pair + 1];
    Complex even = complex_of(a.re + b.re, a.im - b.im), apart = complex_of(a.re - b.re, a.im + b.im);
    Complex odd =
        complex_of(MAD(cosine, apart.im, -sine * apart.re), MAD(-cosine, apart.re, -sine * apart.im));
    parts[0] = even.re + odd.re, parts[1] = even.im + odd.im;
    parts[2] = even.re - odd.re, parts[3] = even.im - odd.im;
}

INLINE void tangle_pair(const lanes *parts, FFT_SPACE lanes *z, int pair, __global const int *positions,
                        __global const real *turns) {
    real cosine = turns[2 * pair], sine = turns[2 * pair + 1];
    Complex even = complex_of(parts[0] + parts[2], parts[1] + parts[3]),
            odd = complex_of(parts[0] - parts[2], parts[1] - parts[3]);
    Complex apart = complex_of(MAD(-cosine, odd.im, -sine * odd.re), MAD(cosine, odd.re, -sine * odd.im));
    set_complex(z, positions[2 * pair + 1], complex_of(even.re - apart.re, apart.im - even.im));
    set_complex(z, positions[2 * pair], plus(even, apart));
}

// The right-hand side of the surface's equation, ready for its transform. `weight` is the implicit step.
INLINE lanes known_side(__global const real *state, real weight, __global const real *rings, Shape shape,
                        int ring, int column) {
    lanes known = LOAD(state + cell_at(shape, ring, column));
    return MAD(-weight, momentum_divergence(state, rings, shape, ring, column), known) *
           (REAL(0.5) / shape.n_phi);
}

// Completes a row of the solved surface with its margins, and with its ghosts beyond the ends.
INLINE void spread_row(Context s, int ring) {
    Shape shape = s.shape;
    __global real *solved = s.solved;
    __global real *row = solved + solved_at(shape, SOLVED_SURFACE, ring, 0);
    int n_phi = shape.n_phi;
    wrap_row(row, row, 0, shape);
    ROLLED for (int south = 0, beyond; south < 2; south++) {
        if (!find_ghost(shape, ring, south, SOLVED_GHOSTS, &beyond) || beyond < -SOLVED_GHOSTS ||
            beyond >= shape.rings + SOLVED_GHOSTS)
            continue;
        __global real *ghost = solved + solved_at(shape, SOLVED_SURFACE, beyond, 0);
        FOR_OWN_COLUMNS(column, LANES)
            STORE(ghost + column, LOAD_UNALIGNED(row + ghost_column(shape, south, column)));
        wrap_row(ghost, row, ghost_column(shape, south, 0), shape);
    }
}
