// A stage of one shell at one site, in a rolled loop over its harmonics.

// What a harmonic adds to the tendencies of the one below it, of itself and of the one above.
typedef struct {
    Complex own, to_below, to_own, to_above;
} Shares;

// What is the same for all harmonics.
typedef struct {
    int ring, column, shell;
    real speed, damping; // the second is the speed times the dissipation factor
    Stencil stencil;
    ringwise cot;
    coriolis_t coriolis;
    Complex push; // half the acceleration
} ShellSite;

INLINE Shares shares_of(Stage s, const ShellSite *at, int n) {
    index_t offset = harmonic_at(s.shape, at->shell, n);
    Differences re = differences_of(s, &at->stencil, at->ring, at->column, offset, n), im = {0, 0, 0, 0};
    if (n) im = differences_of(s, &at->stencil, at->ring, at->column, offset + VALUE_STEP(s.shape), n);
    real pace = REAL(-0.5) * at->speed;
    ringwise less = (n - 1) * at->cot, more = (n + 1) * at->cot;
    Shares shares = {
        {re.own, im.own},
        {pace * MAD(less, re.own, re.south + im.east), pace * MAD(less, im.own, im.south - re.east)},
        {-at->damping * re.rough, -at->damping * im.rough},
        {pace * MAD(-more, re.own, re.south - im.east), pace * MAD(-more, im.own, im.south + re.east)}};
    if (ROTATION) {
        shares.to_own.re = MAD((real)n * at->coriolis, im.own, shares.to_own.re);
        shares.to_own.im = MAD((real)-n * at->coriolis, re.own, shares.to_own.im);
    }
    if (BODY_FORCE) {
        Complex across = across_shells(s, at->ring, at->column, at->shell, n),
                up = plus_times(across, (n + 1) / at->speed, shares.own);
        if (n == 0) up.re += at->speed; // on the gas at rest
        shares.to_above = plus(shares.to_above, product(at->push, up));
        shares.to_below = plus(shares.to_below, product(complex_of(at->push.re, -at->push.im),
                                                        plus_times(across, (1 - n) / at->speed, shares.own)));
    }
    return shares;
}

// Combines the stage's sum for one harmonic, and relaxes it.
INLINE void finish_harmonic(Stage s, Complex own, Complex tendency, Maxwellian *m, index_t at, int ring,
                            int n) {
    Complex g =
        plus_times(complex_of(s.in_weight * own.re, s.in_weight * own.im), s.tendency_weight, tendency);
    if (!s.first) g = plus_times(g, s.start_weight, load_harmonic(s.start + at, s.shape, n));
    store_harmonic(s.out + at, plus_times(g, s.gain, next_harmonic(m, n)), s.shape, ring, n);
}

// On one column, the polar filter is a factor on each harmonic.
INLINE Complex filtered_on_axis(Complex tendency, Stage s, int ring, int n) {
    if (!AXISYMMETRIC || n == 0) return tendency;
    lanes gain = smaller(1, RING(s, RING_KEPT_HARMONIC, ring) * (1 / (real)n));
    return complex_of(gain * gain * tendency.re, gain * gain * tendency.im);
}

INLINE void mirror_shell(Stage s, int ring, int column, int shell) {
    Mirror m = {s.out, s.rings, s.forces, s.shape, false, shell * SHELL_VALUES, SHELL_VALUES};
    write_ghosts(m, ring, column);
}

// The tendency of a filtered ring waits in the spare state.
INLINE void advance_shell(Stage s, int ring, int column, int shell, real dissipation) {
    ShellSite site = {ring,
                      column,
                      shell,
                      SHELL_SPEED[shell],
                      dissipation * SHELL_SPEED[shell],
                      stencil_at(s, ring),
                      RING(s, RING_CURVATURE, ring),
                      coriolis_at(s.rings, s.columns, s.shape, ring, column)};
    if (BODY_FORCE) site.push = half_acceleration(s, ring, column);
    Maxwellian m = maxwellian_on(shell, bulk_flow(s, ring, column), s.rings, s.shape);
    bool waits = is_filtered(s, ring);
    Shares here = shares_of(s, &site, 0);
    ROLLED for (int n = 0; n <= HARMONICS; n++) {
        Shares above = {{0, 0}};
        if (n < HARMONICS) above = shares_of(s, &site, n + 1);
        // Harmonic -1 is the conjugate of harmonic 1, and gives as much again.
        Complex tendency = filtered_on_axis(plus_times(here.to_own, n ? 1 : 2, above.to_below), s, ring, n);
        index_t at = cell_at(s.shape, ring, column) + harmonic_at(s.shape, shell, n);
        waits ? store_harmonic(s.spare + at, tendency, s.shape, ring, n)
              : finish_harmonic(s, here.own, tendency, &m, at, ring, n);
        above.to_own = plus(above.to_own, here.to_above);
        here = above;
    }
    if (!waits) mirror_shell(s, ring, column, shell);
}

INLINE void finish_waiting_shell(Stage s, int ring, int column, int shell) {
    Maxwellian m = maxwellian_on(shell, bulk_flow(s, ring, column), s.rings, s.shape);
    ROLLED for (int n = 0; n <= HARMONICS; n++) {
        index_t at = cell_at(s.shape, ring, column) + harmonic_at(s.shape, shell, n);
        finish_harmonic(s, load_harmonic(s.in + at, s.shape, n), load_harmonic(s.spare + at, s.shape, n), &m,
                        at, ring, n);
    }
    mirror_shell(s, ring, column, shell);
}

#if FILTER
// The filter takes a ring's harmonics as rows, shell after shell.
enum { FILTERED_ROWS = SPEEDS * (HARMONICS + 1) };

INLINE index_t filtered_row_at(Shape shape, int row) {
    return harmonic_at(shape, row / (HARMONICS + 1), row % (HARMONICS + 1));
}

// The gains of LANES rows from `row` on, for the first position of a transformed ring. Those of the next
// position are GAINS_STEP further on.
#define GAINS_STEP (HARMONICS + LANES)

INLINE __global const real *gains_of(__global const real *gains, Stage s, int ring, int row) {
    return gains + (index_t)filter_row(s, ring) * s.shape.fft_length * GAINS_STEP + row % (HARMONICS + 1);
}

INLINE void damp_wave(FFT_SPACE lanes *z, int position, __global const real *gains) {
    lanes gain = LOAD_UNALIGNED(gains + position * GAINS_STEP);
    Complex wave = complex_at(z, position);
    set_complex(z, position, complex_of(gain * wave.re, gain * wave.im));
}
#endif
