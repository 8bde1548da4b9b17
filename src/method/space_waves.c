#include "method/space_waves.h"

// Each direction has two waves, a quarter of a period apart along the axis.
enum { LEAST_DIRECTIONS = 32, DIRECTIONS_PER_WAVENUMBER = 2, SAMPLED_CIRCLES = 256 };

#define GOLDEN 0.6180339887498949

// Beyond this order, J_m(x) is negligible.
static int highest_order(double x) {
    return (int)(x + 5 * cbrt(x)) + 3;
}

// J_0 to J_top. The recurrence is stable downwards.
static void bessel_row(double x, int top, double *row) {
    int start = min_int(top, highest_order(x) + 8);
    for (int m = top; m >= 0; m--)
        row[m] = m > start ? 0 : m > start - 2 ? jn(m, x) : 2 * (m + 1) / x * row[m + 1] - row[m + 2];
}

static int wavenumber_of(const SpaceWaves *w, int wave) {
    return w->lowest + wave / 2 % (w->highest - w->lowest + 1);
}

// A factor that takes psi and its slope to 0 at each wall within a wavelength, and that factor's slope.
static double fading(const Surface *surface, double theta, double wavenumber, double *slope) {
    double factor = 1, along = theta / PI * surface->length;
    *slope = 0;
    for (int last = 0; last < 2; last++) {
        if (surface->ends[last] != END_WALL) continue;
        double rise = tanh(wavenumber * (last ? surface->length - along : along));
        *slope = *slope * square(rise) + factor * (last ? -2 : 2) * wavenumber * rise * (1 - square(rise));
        factor *= square(rise);
    }
    return factor;
}

void space_waves_at(const SpaceWaves *w, double theta, double *values) {
    CurvePoint p = surface_at(w->surface, theta);
    AUTO_FREE double *bessel = NEW(double, w->orders + 1);
    for (int direction = 0; 2 * direction < w->count; direction++) {
        double k = wavenumber_of(w, 2 * direction), k_z = k * fmod((direction + 0.5) * GOLDEN, 1);
        double k_r = sqrt(square(k) - square(k_z)), slope, fade = fading(w->surface, theta, k, &slope);
        bessel_row(k_r * p.r, w->orders, bessel);
        for (int wave = 2 * direction; wave < 2 * direction + 2; wave++) {
            double phase = k_z * p.z + wave % 2 * PI / 2, axial = fade * cos(phase);
            double axial_slope = slope * cos(phase) - fade * k_z * p.dz * sin(phase);
            for (int m = 0; m < w->orders; m++) {
                double *own = values + 2 * ((size_t)m * w->count + wave), size = m ? sqrt(2) : 1;
                double radial_slope = k_r * p.dr * (m ? (bessel[m - 1] - bessel[m + 1]) / 2 : -bessel[1]);
                own[0] = size * m * bessel[m] * axial / p.r;
                own[1] = size * (radial_slope * axial + bessel[m] * axial_slope);
            }
        }
    }
}

// The mean square of the flow that each wavenumber makes, when all its factors are 1.
static double *mean_squares(const SpaceWaves *w) {
    size_t count = 2 * (size_t)w->orders * w->count;
    double *squares = NEW(double, w->highest - w->lowest + 1);
    AUTO_FREE double *values = NEW(double, count);
    double area = 0;
    Grid circles = {SAMPLED_CIRCLES, 1, w->surface};
    for (int ring = 0; ring < circles.n_theta; ring++) area += grid_r(circles, ring);
    for (int ring = 0; ring < circles.n_theta; ring++) {
        double weight = grid_r(circles, ring) / area;
        space_waves_at(w, grid_theta(circles, ring), values);
        for (size_t i = 0; i < count; i++)
            squares[wavenumber_of(w, (int)(i / 2 % w->count)) - w->lowest] += weight * square(values[i]);
    }
    return squares;
}

SpaceWaves *space_waves_new(Grid grid, int lowest, int highest, const double *shares) {
    SpaceWaves *w = NEW(SpaceWaves, 1);
    *w = (SpaceWaves){grid.surface, lowest, highest,
                      min_int(highest_order(highest * grid.surface->widest), (grid.n_phi - 1) / 2) + 1,
                      2 * max_int(LEAST_DIRECTIONS, DIRECTIONS_PER_WAVENUMBER * (highest - lowest + 1))};
    AUTO_FREE double *squares = mean_squares(w);
    w->scales = NEW(double, w->count);
    for (int wave = 0; wave < w->count; wave++) {
        int k = wavenumber_of(w, wave) - lowest;
        w->scales[wave] = sqrt(shares[k] / squares[k]);
    }
    return w;
}

void space_waves_release(SpaceWaves *w) {
    if (w) free(w->scales);
    free(w);
}
