#include "analysis/spectrum.h"

#include "analysis/totals.h"
#include "base/team.h"
#include "config.h"

#include <math.h>

#include <math.h>
#include <stdlib.h>

bool has_harmonics(Grid grid) {
    return HAVE_SHARP && !grid.surface;
}

int spectrum_highest(const Case *c) {
    // The grid's quadrature is exact for products up to this degree.
    return has_harmonics(c->grid) ? min_int(c->analysis.spectrum_degree, (c->grid.n_theta - 1) / 2) : 0;
}

#if HAVE_SHARP
#include "analysis/sharp.h"

enum { CELLS_AT_ONCE = 1 << 20 };

// Brings some rings to the leader: the two components of each cell, side by side.
static void gather_rings(const Setup *s, const Planes *flow, CellValue value, Band rings, double *gathered) {
    Band *owned = NEW(Band, 2 * team_size()), *wanted = owned + team_size();
    for (int rank = 0; rank < team_size(); rank++) owned[rank] = band_overlap(s->bands[rank], rings);
    wanted[0] = rings;
    Band mine = owned[team_rank()];
    size_t n = (size_t)s->grid.n_phi;
    double *own = NEW(double, 2 * n * mine.count), *at = own;
    for (int ring = mine.first; ring < band_end(mine); ring++) {
        for (size_t i = 0; i < n; i++) {
            Tangent here = value(s, flow, ring, (int)i);
            *at++ = here.theta, *at++ = here.phi;
        }
    }
    bands_fetch(owned, wanted, 2 * n * sizeof(double), own, gathered);
    free(own);
    free(owned);
}

void power_by_degree(const Setup *s, const Planes *flow, CellValue value, int highest, double *divergent,
                     double *rotational) {
    int orders = min_int(highest, (s->grid.n_phi - 1) / 2);
    int height = clamp_int(CELLS_AT_ONCE / s->grid.n_phi, 1, s->grid.n_theta);
    sharp_alm_info *layout = sharp_layout(s->grid, highest);
    size_t count = team_leads() ? (size_t)sharp_alm_count(layout) : 0;
    double *parts[2] = {NEW(double, 2 * count),
                        NEW(double, 2 * count)}; // complex: of the gradient, of the curl
    double *values = NEW(double, team_leads() ? (size_t)2 * height * s->grid.n_phi : 0);
    for (int first = 0; first < s->grid.n_theta; first += height) {
        Band rings = {first, min_int(height, s->grid.n_theta - first)};
        gather_rings(s, flow, value, rings, values);
        if (team_leads())
            sharp_transform(SHARP_MAP2ALM, rotational != NULL, (SharpRings){s->grid, rings, s->weights, 2},
                            layout, parts, (double *[]){values, values + 1});
    }
    for (int part = 0; part <= (rotational != NULL) && team_leads(); part++) {
        double *power = part ? rotational : divergent;
        for (int l = 0; l <= highest; l++) {
            power[l] = 0;
            for (int m = 0; m <= min_int(l, orders); m++) {
                const double *own = parts[part] + 2 * sharp_alm_index(layout, l, m);
                power[l] += (m ? 2 : 1) * (square(own[0]) + square(own[1]));
            }
        }
    }
    sharp_destroy_alm_info(layout);
    free(parts[0]);
    free(parts[1]);
    free(values);
}

#else

void power_by_degree(const Setup *s, const Planes *flow, CellValue value, int highest, double *divergent,
                     double *rotational) {
    (void)s, (void)flow, (void)value;
    for (int l = 0; l <= highest; l++) divergent[l] = *(rotational ? rotational + l : divergent) = 0;
}

#endif

static Tangent weighted_wind(const Setup *s, const Planes *flow, int ring, int column) {
    (void)s;
    double root = sqrt(1 + planes_row(flow, FLOW_DENSITY, ring)[column]);
    return (Tangent){root * planes_row(flow, FLOW_U_THETA, ring)[column],
                     root * planes_row(flow, FLOW_U_PHI, ring)[column]};
}

void spectrum_of(const Setup *s, const Planes *flow, double *rotational, double *divergent) {
    int highest = spectrum_highest(s->c);
    power_by_degree(s, flow, weighted_wind, highest, divergent, rotational);
    for (int l = 0; l <= highest; l++)
        rotational[l] *= energy_unit(s) / 2, divergent[l] *= energy_unit(s) / 2;
}
