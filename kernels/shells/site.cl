// A stage of one shell at one site, in a rolled loop over its harmonics.
#include "kernels/shells/forces.cl"
#include "kernels/shells/transport.cl"
#if FILTER
#include "kernels/zonal/fft.cl"
#endif

// What is the same for all shells of a site.
typedef struct {
    int ring, column;
    bool waits; // whether its tendency goes to the spare state, for the filter
    ShellStencil stencil;
    ringwise cot;
    coriolis_t coriolis;
    Flow flow;
    Complex push; // half the acceleration
} ShellSite;

INLINE ShellSite shell_site(Stage s, int ring, int column, bool is_plain, bool waits) {
    ShellSite site = {ring,
                      column,
                      waits,
                      stencil_at(s, ring, column, is_plain),
                      RING(s, RING_CURVATURE, ring),
                      coriolis_at(s, ring, column),
                      bulk_flow(s, ring, column)};
    if (BODY_FORCE) site.push = half_acceleration(s, ring, column);
    return site;
}

// A harmonic of a shell, and the place of its real part within a site. Only the first has no imaginary part,
// and the compiler must know which that is.
typedef struct {
    int shell, n;
    real order; // n again
    index_t offset;
    bool is_first;
} Harmonic;

INLINE Harmonic first_harmonic(Shape shape, int shell) {
    Harmonic h = {shell, 0, 0, harmonic_at(shape, shell, 0), true};
    return h;
}

INLINE Harmonic harmonic_above(Harmonic h, Shape shape) {
    Harmonic above = {h.shell, h.n + 1, h.order + 1, h.offset + (h.is_first ? 1 : 2) * VALUE_STEP(shape),
                      false};
    return above;
}

// What a harmonic adds to the tendencies of the one below it, of itself and of the one above.
typedef struct {
    Complex own, to_below, to_own, to_above;
} Shares;

INLINE Shares shares_of(Stage s, const ShellSite *at, Harmonic h) {
    Differences re = differences_of(s, &at->stencil, at->ring, at->column, h.offset, h.n), im = {0, 0, 0, 0};
    if (!h.is_first)
        im = differences_of(s, &at->stencil, at->ring, at->column, h.offset + VALUE_STEP(s.shape), h.n);
    real speed = SHELL_SPEED[h.shell], pace = REAL(-0.5) * speed, damping = -s.dissipation * speed;
    ringwise less = (h.order - 1) * at->cot, more = (h.order + 1) * at->cot;
    Shares shares = {
        {re.own, im.own},
        {pace * MAD(less, re.own, re.south + im.east), pace * MAD(less, im.own, im.south - re.east)},
        {damping * re.rough, damping * im.rough},
        {pace * MAD(-more, re.own, re.south - im.east), pace * MAD(-more, im.own, im.south + re.east)}};
    if (ROTATION) {
        shares.to_own.re = MAD(h.order * at->coriolis, im.own, shares.to_own.re);
        shares.to_own.im = MAD(-h.order * at->coriolis, re.own, shares.to_own.im);
    }
    if (BODY_FORCE) {
        Complex across = across_shells(s, at->ring, at->column, h.shell, h.n, h.is_first),
                up = plus_times(across, (h.order + 1) * (1 / speed), shares.own),
                down = plus_times(across, (1 - h.order) * (1 / speed), shares.own);
        if (h.is_first) up.re += speed; // on the gas at rest
        shares.to_above = plus(shares.to_above, product(at->push, up));
        shares.to_below = plus(shares.to_below, product(complex_of(at->push.re, -at->push.im), down));
    }
    return shares;
}

// Combines the stage's sum for one harmonic, and relaxes it. `at` is its place in a state.
INLINE void finish_harmonic(Stage s, Complex own, Complex tendency, Maxwellian *m, index_t at, int ring,
                            Harmonic h) {
    Complex g =
        plus_times(complex_of(s.in_weight * own.re, s.in_weight * own.im), s.tendency_weight, tendency);
    UNROLL for (int part = 0; part < 2 && !AXISYMMETRIC; part++) {
        PREFETCH(s.start + at + part * LANES + FETCHED_AHEAD);
        PREFETCH(s.out + at + part * LANES + FETCHED_AHEAD);
    }
    // The first stage gives the start no weight, and has just read it.
    g = plus_times(g, s.start_weight, load_harmonic(s.start + at, s.shape, h.is_first));
    store_harmonic(s.out + at, plus_times(g, s.gain, next_harmonic(m, h.n, h.is_first)), s.shape, ring,
                   h.is_first);
}

// On one column, the polar filter is a factor on each harmonic.
INLINE Complex filtered_on_axis(Complex tendency, Stage s, int ring, Harmonic h) {
    if (!AXISYMMETRIC || h.is_first) return tendency;
    lanes gain = smaller(1, RING(s, RING_KEPT_HARMONIC, ring) * (1 / h.order));
    return complex_of(gain * gain * tendency.re, gain * gain * tendency.im);
}

// Completes a harmonic, whose shares have all from below, and returns those of the next.
INLINE Shares advance_harmonic(Stage s, const ShellSite *site, Harmonic h, Shares here, Maxwellian *m,
                               bool is_last) {
    Shares above = {{0, 0}};
    if (!is_last) above = shares_of(s, site, harmonic_above(h, s.shape));
    // Harmonic -1 is the conjugate of harmonic 1, and gives as much again.
    Complex tendency =
        filtered_on_axis(plus_times(here.to_own, h.is_first ? 2 : 1, above.to_below), s, site->ring, h);
    index_t at = cell_at(s.shape, site->ring, site->column) + h.offset;
    UNROLL for (int part = 0; part < 2 && site->waits; part++) {
        PREFETCH(s.spare + at + part * LANES + FETCHED_AHEAD);
    }
    site->waits ? store_harmonic(s.spare + at, tendency, s.shape, site->ring, h.is_first)
                : finish_harmonic(s, here.own, tendency, m, at, site->ring, h);
    above.to_own = plus(above.to_own, here.to_above);
    return above;
}

INLINE void mirror_shell(Stage s, int ring, int column, int shell) {
    Mirror m = {s.out, false, shell * SHELL_VALUES, SHELL_VALUES};
    write_ghosts(s, m, ring, column);
}

INLINE void advance_shell(Stage s, ShellSite site, int shell) {
    Maxwellian m = maxwellian_on(shell, site.flow, s);
    Harmonic h = first_harmonic(s.shape, shell);
    Shares here = advance_harmonic(s, &site, h, shares_of(s, &site, h), &m, false);
    ROLLED for (h = harmonic_above(h, s.shape); h.n < HARMONICS; h = harmonic_above(h, s.shape)) here =
        advance_harmonic(s, &site, h, here, &m, false);
    advance_harmonic(s, &site, h, here, &m, true);
    if (!site.waits) mirror_shell(s, site.ring, site.column, shell);
}

#if FILTER
INLINE void finish_waiting_harmonic(Stage s, int ring, int column, Harmonic h, Maxwellian *m) {
    index_t at = cell_at(s.shape, ring, column) + h.offset;
    UNROLL for (int part = 0; part < 2; part++) PREFETCH(s.in + at + part * LANES + FETCHED_AHEAD);
    finish_harmonic(s, load_harmonic(s.in + at, s.shape, h.is_first),
                    load_harmonic(s.spare + at, s.shape, h.is_first), m, at, ring, h);
}

INLINE void finish_waiting_shell(Stage s, int ring, int column, int shell) {
    Maxwellian m = maxwellian_on(shell, bulk_flow(s, ring, column), s);
    Harmonic h = first_harmonic(s.shape, shell);
    finish_waiting_harmonic(s, ring, column, h, &m);
    ROLLED for (h = harmonic_above(h, s.shape); h.n <= HARMONICS; h = harmonic_above(h, s.shape))
        finish_waiting_harmonic(s, ring, column, h, &m);
    mirror_shell(s, ring, column, shell);
}

// The filter takes a ring's harmonics as rows, shell after shell.
enum { FILTERED_ROWS = SPEEDS * (HARMONICS + 1) };

INLINE index_t filtered_row_at(Shape shape, int row) {
    return harmonic_at(shape, row / (HARMONICS + 1), row % (HARMONICS + 1));
}

// The gains of LANES rows from `row` on, for the first position of a transformed ring. Those of the next
// position are GAINS_STEP further on.
#define GAINS_STEP (HARMONICS + LANES)

INLINE __global const real *gains_of(Stage s, int ring, int row) {
    return s.gains + (index_t)filter_row(s, ring) * s.shape.fft_length * GAINS_STEP + row % (HARMONICS + 1);
}

INLINE void damp_wave(FFT_SPACE lanes *z, int position, __global const real *gains) {
    lanes gain = LOAD_UNALIGNED(gains + position * GAINS_STEP);
    Complex wave = complex_at(z, position);
    set_complex(z, position, complex_of(gain * wave.re, gain * wave.im));
}
#endif
