#include "analysis/scales.h"

#include "analysis/spectrum.h"
#include "base/team.h"

int scales_highest(Grid grid) {
    return clamp_int((int)((PI / grid_h(grid) - 0.5) / 2), 1, HIGHEST_SCALE);
}

static Tangent wind_of_cell(const Setup *s, const Planes *flow, int ring, int column) {
    (void)s;
    return (Tangent){planes_row(flow, FLOW_U_THETA, ring)[column],
                     planes_row(flow, FLOW_U_PHI, ring)[column]};
}

static Tangent surface_of_cell(const Setup *s, const Planes *flow, int ring, int column) {
    double excess = planes_row(flow, FLOW_DENSITY, ring)[column];
    return (Tangent){is_dry(s, excess) ? 0 : excess + lift_at(s, ring, column), 0};
}

static void find_by_harmonics(Scales *found, const Setup *s, const Planes *flow) {
    int highest = scales_highest(s->grid);
    AUTO_FREE Degree *wind = NEW(Degree, 2 * (highest + 1));
    Degree *surface = wind + highest + 1;
    power_by_degree(s, flow, wind_of_cell, SPECTRUM_ROTATIONAL + 1, highest, wind);
    power_by_degree(s, flow, surface_of_cell, 1, highest, surface);
    team_sum(wind[0], 2 * SPECTRUM_PARTS * (highest + 1));
    found->rigid = wind[1][SPECTRUM_ROTATIONAL];
    for (int l = 1; l <= highest; l++)
        found->of_degree[l] =
            wind[l][SPECTRUM_DIVERGENT] + (l > 1 ? wind[l][SPECTRUM_ROTATIONAL] : 0) + surface[l][0];
}

enum { SIZE, LEVEL, TURNING, STRAIN, INTEGRALS };

// A rigid rotation has no strain, and so is left out.
static void add_ring(const Setup *s, const Planes *flow, int ring, double *slopes, double *means) {
    size_t n = (size_t)s->grid.n_phi;
    double r = grid_r(s->grid, ring), dr = grid_dr(s->grid, ring);
    for (int k = 0; k < (s->bottom.values ? FLOW_PLANES + 1 : FLOW_PLANES); k++) {
        const Planes *planes = k < FLOW_PLANES ? flow : &s->bottom;
        planes_by_theta(planes, k % FLOW_PLANES, ring, k % FLOW_PLANES != FLOW_DENSITY, slopes + n * 2 * k);
        planes_by_phi(planes, k % FLOW_PLANES, ring, slopes + n * (2 * k + 1));
    }
    for (size_t i = 0; i < n; i++) {
        if (is_dry(s, planes_row(flow, FLOW_DENSITY, ring)[i])) continue;
        Tangent of[FLOW_PLANES + 1], u = wind_of_cell(s, flow, ring, (int)i);
        for (size_t k = 0; k <= FLOW_PLANES; k++)
            of[k] = (Tangent){slopes[2 * k * n + i], slopes[(2 * k + 1) * n + i] / r};
        double level = surface_of_cell(s, flow, ring, (int)i).theta,
               stretch = of[FLOW_U_PHI].phi + dr / r * u.theta,
               shear = of[FLOW_U_PHI].theta + of[FLOW_U_THETA].phi - dr / r * u.phi;
        means[SIZE] += square(level) + square(u.theta) + square(u.phi);
        means[LEVEL] += level;
        means[TURNING] += r * u.phi;
        means[STRAIN] += square(of[FLOW_DENSITY].theta + of[FLOW_PLANES].theta) +
                         square(of[FLOW_DENSITY].phi + of[FLOW_PLANES].phi) +
                         2 * (square(of[FLOW_U_THETA].theta) + square(stretch)) + square(shear);
    }
    for (int k = 0; k < INTEGRALS; k++) means[k] /= (double)n;
}

static void find_by_gradients(Scales *found, const Setup *s, const Planes *flow) {
    AUTO_FREE double *means = NEW(double, INTEGRALS * s->grid.n_theta),
                     *slopes = NEW(double, 2 * (FLOW_PLANES + 1) * s->grid.n_phi);
    double sums[INTEGRALS];
    for (int ring = s->band.first; ring < band_end(s->band); ring++)
        add_ring(s, flow, ring, slopes, means + (size_t)INTEGRALS * ring);
    integrate_rings(s, means, INTEGRALS, sums);
    found->rigid = square(sums[TURNING]) / s->inertia;
    double size = sums[SIZE] - found->rigid - square(sums[LEVEL]) / s->area;
    if (size > 0) found->of_degree[(int)fmax(1, fmin(sqrt(sums[STRAIN] / size), HIGHEST_SCALE))] = size;
}

void scales_include(Scales *scales, const Setup *s, const Planes *flow) {
    Scales found = {{0}};
    (has_harmonics(s->grid) && s->grid.n_theta > 2 ? find_by_harmonics : find_by_gradients)(&found, s, flow);
    scales->rigid = fmax(scales->rigid, found.rigid);
    for (int l = 1; l <= HIGHEST_SCALE; l++)
        scales->of_degree[l] = fmax(scales->of_degree[l], found.of_degree[l]);
}
