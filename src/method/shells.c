#include "method/shells.h"
#include "kernels/interface/tables.h"

#include "method/filter.h"

// The highest wavenumber that the differences along phi make of any wave, times a cell's width.
#define HIGHEST_SEEN 1.6

// A zero of the Bessel function J_0, by Newton's method.
static double bessel_zero(int index) {
    double z = (index + 0.75) * PI;
    for (int i = 0; i < 6; i++) z += j0(z) / j1(z);
    return z;
}

Shells shells_of(int count) {
    Shells s = {count};
    double total = 0, second = 0, last = bessel_zero(count - 1);
    for (int j = 0; j < count; j++) {
        double z = bessel_zero(j), v = s.speed[j] = TOP_SHELL_SPEED * z / last;
        total += s.weight[j] = exp(-v * v / 2) / square(j1(z));
        second += s.weight[j] * v * v;
    }
    for (int j = 0; j < count; j++) {
        s.weight[j] /= total;
        s.speed[j] *= sqrt(2 * total / second);
    }
    return s;
}

// E_nq for one speed, by the recurrence of the associated Laguerre polynomials.
static void fill_series(double v, int n, double *series) {
    double x = v * v / 2, before = 0, laguerre = 1;
    for (int q = 0; q < EQUILIBRIUM_TERMS; q++) {
        series[q] = n + 2 * q <= EQUILIBRIUM_ORDER ? pow(v / 2, n) * laguerre / tgamma(n + q + 1) : 0;
        double next = ((2 * q + 1 + n - x) * laguerre - (q + n) * before) / (q + 1);
        before = laguerre, laguerre = next;
    }
}

// What the higher terms would add to the mass and to the momentum is taken off them.
static void fill_equilibrium(const Shells *s, double (*series)[EQUILIBRIUM_ORDER + 1][EQUILIBRIUM_TERMS]) {
    for (int j = 0; j < s->count; j++) {
        for (int n = 0; n <= EQUILIBRIUM_ORDER; n++) fill_series(s->speed[j], n, series[j][n]);
        series[j][0][0] = 0; // the kernels add the density's excess
    }
    for (int q = 1; q < EQUILIBRIUM_TERMS; q++) {
        double mass = 0, momentum = 0;
        for (int j = 0; j < s->count; j++) {
            mass += s->weight[j] * series[j][0][q];
            momentum += s->weight[j] * s->speed[j] * series[j][1][q];
        }
        for (int j = 0; j < s->count; j++) {
            series[j][0][q] -= mass;
            series[j][1][q] -= s->speed[j] / 2 * momentum;
        }
    }
}

// K is the adjoint, under the weights, of the derivative by the speed.
static void fill_forces(const Shells *s, double *even, double *odd) {
    const double *v = s->speed, *w = s->weight;
    for (int j = 0; j < s->count; j++) {
        double diagonal = 0;
        for (int k = 0; k < s->count; k++) {
            if (k == j) continue;
            double derivative =
                ((j + k) % 2 ? -2 : 2) * v[k] * sqrt(w[k] / w[j]) / (square(v[j]) - square(v[k]));
            diagonal -= derivative;
            even[k * s->count + j] = derivative * w[j] / w[k];
            odd[k * s->count + j] = even[k * s->count + j] * v[j] / v[k];
        }
        even[j * s->count + j] = diagonal;
        odd[j * s->count + j] = diagonal + 1 / v[j];
    }
}

void shells_fill_tables(int speeds, double *tables) {
    Shells shells = shells_of(speeds);
    double *even = tables + (size_t)speeds * EQUILIBRIUM_VALUES;
    fill_equilibrium(&shells, (void *)tables);
    fill_forces(&shells, even, even + (size_t)speeds * speeds);
}

int most_harmonics_on(Grid grid) {
    return grid.n_phi == 1 ? MOST_HARMONICS : min_int(grid.n_phi / 4, MOST_HARMONICS);
}

double shell_filter_excess(Grid grid, int ring, int harmonics) {
    double zonal = grid.n_phi > 1 ? HIGHEST_SEEN / grid_dphi(grid) : 0;
    return (zonal + harmonics * fabs(grid_dr(grid, ring))) / filter_cutoff(grid, ring);
}

double shell_filter_kept(Grid grid, int ring) {
    return fmin(MOST_HARMONICS, fabs(filter_cutoff(grid, ring) / grid_dr(grid, ring)));
}

// A smooth harmonic n goes round the north pole as the wave -n, so the filter is centred on that.
static void fill_mode_gains(Grid grid, int ring, int n, double *gains) {
    int half = grid.n_phi / 2;
    double turn = n * grid_dr(grid, ring), cutoff = filter_cutoff(grid, ring);
    for (int m = -half; m < half; m++)
        gains[m + half] = filter_gain(cutoff, m == -half ? half - fabs(turn) : m + turn);
}

void shell_filter_gains(Grid grid, int harmonics, const int *rings, int count, int row, double *gains) {
    int length = filter_complex_length(grid.n_phi);
    AUTO_FREE int *positions = NEW(int, length);
    size_t n_phi = (size_t)grid.n_phi, each = (size_t)harmonics + 1;
    AUTO_FREE double *of_modes = NEW(double, count *each *n_phi), *of_frequency = NEW(double, count *each);
    for (size_t i = 0; i < count * each; i++)
        fill_mode_gains(grid, rings[i / each], (int)(i % each), of_modes + i * n_phi);
    filter_positions(length, positions);
    for (int k = 0; k < length; k++) {
        filter_complex_gains(grid.n_phi, k, of_modes, count * (harmonics + 1), of_frequency);
        for (size_t i = 0; i < (size_t)count; i++)
            for (size_t n = 0; n < (size_t)row; n++)
                gains[(i * length + positions[k]) * row + n] = of_frequency[i * each + n % each] / length;
    }
}
