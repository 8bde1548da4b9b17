#include "analysis/spectrum.h"

#include "analysis/totals.h"
#include "base/team.h"
#include "config.h"

bool has_harmonics(Grid grid) {
    return HAVE_SHARP && !grid.surface;
}

int spectrum_highest(const Case *c) {
    // The grid's quadrature is exact for products up to this degree.
    return has_harmonics(c->grid) ? min_int(c->analysis.spectrum_degree, (c->grid.n_theta - 1) / 2) : 0;
}

#if HAVE_SHARP
#include "analysis/transfer.h"

enum { CELLS_AT_ONCE = 1 << 20 };

// Brings some rings to the leader: the two components of each cell, side by side.
static void gather_rings(const Setup *s, const Planes *flow, CellValue value, Band rings, double *gathered) {
    AUTO_FREE Band *owned = NEW(Band, 2 * team_size());
    Band *wanted = owned + team_size();
    for (int rank = 0; rank < team_size(); rank++) owned[rank] = band_overlap(s->bands[rank], rings);
    wanted[0] = rings;
    Band mine = owned[team_rank()];
    size_t n = (size_t)s->grid.n_phi;
    AUTO_FREE double *own = NEW(double, 2 * n * mine.count);
    double *at = own;
    for (int ring = mine.first; ring < band_end(mine); ring++) {
        for (size_t i = 0; i < n; i++) {
            Tangent here = value(s, flow, ring, (int)i);
            *at++ = here.theta, *at++ = here.phi;
        }
    }
    bands_fetch(owned, wanted, 2 * n * sizeof(double), own, gathered);
}

static void add_powers(const sharp_alm_info *layout, const double *coefficients, int part, Degree *degrees) {
    for (int m = 0; m < (part == SPECTRUM_ZONAL ? 1 : layout->nm); m++) {
        for (int l = m; l <= layout->lmax; l++) {
            const double *own = coefficients + 2 * sharp_alm_index(layout, l, m);
            degrees[l][part] += (m ? 2 : 1) * (square(own[0]) + square(own[1]));
        }
    }
}

// A flux is what the degrees up to its own lose. A zonal wind does not advect itself.
static void find_fluxes(const sharp_alm_info *layout, double *wind, Degree *degrees) {
    AUTO_FREE double *gains = NEW(double, layout->lmax + 1);
    if (layout->nm > 1) add_energy_transfer(layout, wind, gains);
    for (int l = 1; l <= layout->lmax; l++) {
        degrees[l][SPECTRUM_ENERGY_FLUX] = degrees[l - 1][SPECTRUM_ENERGY_FLUX] - 2 * gains[l];
        degrees[l][SPECTRUM_ENSTROPHY_FLUX] =
            degrees[l - 1][SPECTRUM_ENSTROPHY_FLUX] - 2 * l * (l + 1.0) * gains[l];
    }
}

void power_by_degree(const Setup *s, const Planes *flow, CellValue value, int parts, int highest,
                     Degree *degrees) {
    int height = clamp_int(CELLS_AT_ONCE / s->grid.n_phi, 1, s->grid.n_theta);
    sharp_alm_info *layout = sharp_layout(s->grid, highest);
    size_t count = team_leads() ? 2 * (size_t)sharp_alm_count(layout) : 0;
    double *coefficients[] = {NEW(double, count), NEW(double, count)}; // of the gradient, and of the curl
    AUTO_FREE double *values = NEW(double, team_leads() ? (size_t)2 * height * s->grid.n_phi : 0);
    for (int first = 0; first < s->grid.n_theta; first += height) {
        Band rings = {first, min_int(height, s->grid.n_theta - first)};
        gather_rings(s, flow, value, rings, values);
        if (team_leads())
            sharp_transform(SHARP_MAP2ALM, parts > 1, (SharpRings){s->grid, rings, s->weights, 2}, layout,
                            coefficients, (double *[]){values, values + 1});
    }
    for (int part = 0; part < min_int(parts, SPECTRUM_ENERGY_FLUX) && team_leads(); part++)
        add_powers(layout, coefficients[part > 0], part, degrees);
    if (parts > SPECTRUM_ENERGY_FLUX && team_leads()) find_fluxes(layout, coefficients[1], degrees);
    sharp_destroy_alm_info(layout);
    free(coefficients[0]);
    free(coefficients[1]);
}

#else

void power_by_degree(const Setup *s, const Planes *flow, CellValue value, int parts, int highest,
                     Degree *degrees) {
    (void)s, (void)flow, (void)value, (void)parts, (void)highest, (void)degrees;
}

#endif

static Tangent weighted_wind(const Setup *s, const Planes *flow, int ring, int column) {
    (void)s;
    double root = sqrt(1 + planes_row(flow, FLOW_DENSITY, ring)[column]);
    return (Tangent){root * planes_row(flow, FLOW_U_THETA, ring)[column],
                     root * planes_row(flow, FLOW_U_PHI, ring)[column]};
}

void spectrum_of(const Setup *s, const Planes *flow, Degree *degrees) {
    int highest = spectrum_highest(s->c);
    double energy = energy_unit(s) / 2, power = energy / s->units.time;
    const Degree units = {energy, energy, energy, power, power / square(s->units.length)};
    power_by_degree(s, flow, weighted_wind, SPECTRUM_PARTS, highest, degrees);
    for (int l = 0; l <= highest; l++)
        for (int part = 0; part < SPECTRUM_PARTS; part++) degrees[l][part] *= units[part];
}
