// The state of the shells: see docs/rarefied.md. Each shell has the harmonics of its direction, g_0 to g_N,
// as real and imaginary parts, of which g_0 has only the first. A fluid at rest is all zeros.
//
// A cell is never held in registers. Kernels that only look at the flow see its six lowest moments.
#include "generated/shells.cl"
#include "kernels/base/complex.cl"
#include "kernels/base/pressure.cl"

enum { SHELL_VALUES = 2 * HARMONICS + 1 };
enum { EXCESS, J_THETA, J_PHI, P_THETA_THETA, P_THETA_PHI, P_PHI_PHI };

INLINE int mirror_of(int p) {
    return p;
}

// An odd harmonic changes its sign beyond a pole.
INLINE real mirror_sign(int p) {
    return (p % SHELL_VALUES + 1) & 2 ? -1 : 1;
}

// From a site to the real part of a harmonic. The imaginary part is the next value.
INLINE index_t harmonic_at(Shape shape, int shell, int n) {
    return (shell * SHELL_VALUES + (n ? 2 * n - 1 : 0)) * VALUE_STEP(shape);
}

INLINE void sum_shells(lanes *m, __global const real *site, Shape shape, bool is_one_cell) {
    lanes sums[P_PHI_PHI + 1] = {0}; // of g_0, v g_1, v^2 g_2 and v^2 g_0
    ROLLED for (int shell = 0; shell < SPEEDS; shell++, site += SHELL_VALUES * VALUE_STEP(shape)) {
        real v = SHELL_SPEED[shell], w = SHELL_WEIGHT[shell];
        UNROLL for (int k = 0; k <= P_PHI_PHI; k++) {
            __global const real *at = site + k % P_PHI_PHI * VALUE_STEP(shape);
            sums[k] = MAD(k == EXCESS  ? w
                          : k <= J_PHI ? w * v
                                       : w * v * v,
                          is_one_cell ? (lanes)*at : LOAD(at), sums[k]);
        }
    }
    UNROLL for (int k = 0; k <= J_PHI; k++) m[k] = sums[k];
    m[P_THETA_THETA] = REAL(0.5) * (sums[P_PHI_PHI] + sums[P_THETA_THETA]);
    m[P_THETA_PHI] = REAL(0.5) * sums[P_THETA_PHI];
    m[P_PHI_PHI] = REAL(0.5) * (sums[P_PHI_PHI] - sums[P_THETA_THETA]);
}

INLINE void load_site(lanes *m, __global const real *state, Shape shape, int ring, int column) {
    sum_shells(m, state + cell_at(shape, ring, column), shape, false);
}

INLINE void load_cell(lanes *m, __global const real *state, Shape shape, int ring, int column) {
    sum_shells(m, state + cell_at(shape, ring, column), shape, true);
}

INLINE Flow flow_of(const lanes *m, lanes bottom, ringwise scale, ringwise unscale) {
    lanes volume = 1 / (1 + m[EXCESS]);
    Flow flow = {m[EXCESS], m[EXCESS], 1 + m[EXCESS], {m[J_THETA] * volume, m[J_PHI] * volume}};
    return flow;
}

INLINE Tensor held_stress(const lanes *m, Flow flow, ringwise unscale) {
    Tensor flux = {m[P_THETA_THETA], m[P_THETA_PHI], m[P_PHI_PHI]};
    return beyond_equilibrium(flux, flow);
}

INLINE lanes wave_speed(Flow flow) {
    return 1;
}

// The Maxwellian's harmonics on one shell, one after the other.
typedef struct {
    __global const real *series; // of the next harmonic, in powers of x
    lanes x, excess;             // x is -|u|^2 / 2
    Tangent u;
    Complex lead; // rho U^n
} Maxwellian;

INLINE Maxwellian maxwellian_on(int shell, Flow flow, Context s) {
    Maxwellian m = {s.shell_tables + shell * EQUILIBRIUM_VALUES,
                    REAL(-0.5) * dot_of(flow.u, flow.u),
                    flow.excess,
                    flow.u,
                    {flow.density, 0}};
    return m;
}

// Harmonic n, which must follow the last that was asked for.
INLINE Complex next_harmonic(Maxwellian *m, int n, bool is_first) {
    if (n > EQUILIBRIUM_ORDER) return complex_of(0, 0);
    lanes sum = m->series[EQUILIBRIUM_TERMS - 1];
    UNROLL for (int q = EQUILIBRIUM_TERMS - 2; q >= 0; q--) sum = MAD(sum, m->x, m->series[q]);
    Complex harmonic = {is_first ? MAD(sum, m->lead.re, m->excess) : sum * m->lead.re, sum * m->lead.im};
    m->lead = product(m->lead, complex_of(m->u.theta, m->u.phi));
    m->series += EQUILIBRIUM_TERMS;
    return harmonic;
}

// `at` is the real part's place. The first harmonic has no other part.
INLINE Complex load_harmonic(__global const real *at, Shape shape, bool is_first) {
    return complex_of(LOAD(at), is_first ? (lanes)0 : LOAD(at + VALUE_STEP(shape)));
}

INLINE void store_harmonic(__global real *at, Complex g, Shape shape, int ring, bool is_first) {
    store_value(at, g.re, shape, ring);
    if (!is_first) store_value(at + VALUE_STEP(shape), g.im, shape, ring);
}

INLINE void store_equilibrium(Flow flow, Context s, int ring, int column) {
    Shape shape = s.shape;
    __global real *site = s.state + cell_at(shape, ring, column);
    ROLLED for (int shell = 0; shell < SPEEDS; shell++) {
        Maxwellian m = maxwellian_on(shell, flow, s);
        ROLLED for (int n = 0; n <= HARMONICS; n++) store_harmonic(
            site + harmonic_at(shape, shell, n), next_harmonic(&m, n, n == 0), shape, ring, n == 0);
    }
}
