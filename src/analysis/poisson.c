#include "analysis/poisson.h"

#include "method/balanced.h"
#include "method/laplacian.h"

#include <complex.h>

// With the rings of a loop taken from both ends in turn, its matrix is a band too, twice as wide.
enum { REACH = 2 * (POLE_CELLS - 1), WIDTH = 2 * REACH + 1 };

// The discrete Fourier transform of n values that lie `step` apart, for any n. `turns` has exp(-2 pi i k / (n
// step)).
static void transform(const double complex *from, size_t step, size_t n, const double complex *turns,
                      double complex *to) {
    size_t radix = 2;
    while (radix < n && n % radix) radix++;
    if (n == 1) *to = *from;
    if (n == 1) return;
    size_t part = n / radix;
    AUTO_FREE double complex *parts = NEW(double complex, n);
    for (size_t r = 0; r < radix; r++)
        transform(from + r * step, step * radix, part, turns, parts + r * part);
    for (size_t k = 0; k < n; k++) {
        to[k] = 0;
        for (size_t r = 0; r < radix; r++) to[k] += turns[r * k % n * step] * parts[r * part + k % part];
    }
}

static int place_of(Grid grid, int ring) {
    ring = wrap_index(ring, grid.n_theta);
    return !surface_is_loop(grid.surface) ? ring
           : 2 * ring < grid.n_theta      ? 2 * ring
                                          : 2 * (grid.n_theta - ring) - 1;
}

// The part along theta, as [place][WIDTH]. The caller frees it.
static double *band_of(Laplacian laplacian) {
    Grid grid = laplacian.grid;
    double *band = NEW(double, (size_t)grid.n_theta *WIDTH), row[BAND_ENTRIES];
    for (int ring = 0; ring < grid.n_theta; ring++) {
        int own = place_of(grid, ring);
        laplacian_row(laplacian, ring, row);
        for (int i = 0; i < BAND_ENTRIES; i++)
            if (row[i] != 0)
                band[(size_t)own * WIDTH + REACH + place_of(grid, ring + i - BAND_ENTRIES / 2) - own] +=
                    row[i];
    }
    return band;
}

// It overwrites the matrix. A singular one gets 0 as its last unknown.
static void solve_band(double (*a)[WIDTH], int n, bool is_singular, double complex *x) {
    for (int pivot = 0; pivot < n - 1; pivot++) {
        for (int i = 1; i <= REACH && pivot + i < n; i++) {
            double multiple = a[pivot + i][REACH - i] / a[pivot][REACH];
            for (int k = 1; k <= REACH; k++) a[pivot + i][REACH - i + k] -= multiple * a[pivot][REACH + k];
            x[pivot + i] -= multiple * x[pivot];
        }
    }
    for (int row = n - 1; row >= 0; row--) {
        for (int k = 1; k <= REACH && row + k < n; k++) x[row] -= a[row][REACH + k] * x[row + k];
        x[row] = is_singular && row == n - 1 ? 0 : x[row] / a[row][REACH];
    }
}

static void take_off_mean(Grid grid, double complex *x) {
    double complex sum = 0;
    double area = 0;
    for (int ring = 0; ring < grid.n_theta; ring++) {
        sum += balanced_mass_weight(grid, ring) * x[place_of(grid, ring)];
        area += balanced_mass_weight(grid, ring);
    }
    for (int i = 0; i < grid.n_theta; i++) x[i] -= sum / area;
}

// `modes` has a row of n_phi for each ring.
static void solve_mode(Grid grid, int m, const double *band, const double *widths, bool is_singular,
                       double complex *modes) {
    size_t n = (size_t)grid.n_theta, pitch = (size_t)grid.n_phi;
    AUTO_FREE double(*a)[WIDTH] = memcpy(allocate(n, sizeof *a), band, n * sizeof *a);
    AUTO_FREE double complex *x = NEW(double complex, n);
    double wavenumber = zonal_wavenumber(grid, m);
    for (int ring = 0; ring < grid.n_theta; ring++) {
        a[place_of(grid, ring)][REACH] -= square(wavenumber / widths[ring]);
        x[place_of(grid, ring)] = modes[ring * pitch + m];
    }
    if (is_singular) take_off_mean(grid, x);
    solve_band(a, grid.n_theta, is_singular, x);
    if (is_singular) take_off_mean(grid, x);
    // The conjugate makes the same transform serve for the way back.
    for (int ring = 0; ring < grid.n_theta; ring++) {
        modes[ring * pitch + (pitch - m) % pitch] = x[place_of(grid, ring)];
        modes[ring * pitch + m] = conj(x[place_of(grid, ring)]);
    }
}

void poisson_solve(Grid grid, Held held, double *values) {
    size_t n = (size_t)grid.n_phi;
    int walls = (surface_end(grid.surface, false) == END_WALL) +
                2 * (surface_end(grid.surface, true) == END_WALL),
        of_mean = held == HOLDS_ALL ? walls : 0, of_waves = held == HOLDS_NOTHING ? 0 : walls;
    AUTO_FREE double complex *modes = NEW(double complex, grid_cells(grid)), *turns = NEW(double complex, n),
                             *row = NEW(double complex, n);
    AUTO_FREE double *zonal = band_of((Laplacian){grid, false, of_mean}),
                     *even = band_of((Laplacian){grid, false, of_waves}),
                     *odd = band_of((Laplacian){grid, true, of_waves}), *widths = NEW(double, grid.n_theta);
    for (size_t k = 0; k < n; k++) turns[k] = cexp(-I * (double)k * grid_turn(grid));
    for (int ring = 0; ring < grid.n_theta; ring++) {
        for (size_t i = 0; i < n; i++) row[i] = values[ring * n + i] / (double)n;
        transform(row, 1, n, turns, modes + ring * n);
        widths[ring] = grid_dphi(grid) * grid_r(grid, ring);
    }
    for (int m = 0; 2 * m <= grid.n_phi; m++)
        solve_mode(grid, m, m == 0 ? zonal : m % 2 ? odd : even, widths, m == 0 && !of_mean, modes);
    for (int ring = 0; ring < grid.n_theta; ring++) {
        transform(modes + ring * n, 1, n, turns, row);
        for (size_t i = 0; i < n; i++) values[ring * n + i] = creal(row[i]);
    }
}
