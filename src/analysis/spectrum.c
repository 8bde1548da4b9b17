#include "analysis/spectrum.h"

#include "analysis/totals.h"
#include "base/team.h"
#include "config.h"

#include <math.h>
#include <stdlib.h>

int spectrum_highest(const Case *c) {
    // The grid's quadrature is exact for products up to this degree.
    return HAVE_SHARP && !c->grid.surface ? min_int(c->analysis.spectrum_degree, (c->grid.n_theta - 1) / 2)
                                          : 0;
}

#if HAVE_SHARP
#include "analysis/sharp.h"

enum { CELLS_AT_ONCE = 1 << 20 };

// Brings some rings of sqrt(rho) u to the leader: u_theta and u_phi of each cell, side by side.
static void gather_rings(const Setup *s, const Planes *flow, Band rings, double *gathered) {
    Band *owned = NEW(Band, 2 * team_size()), *wanted = owned + team_size();
    for (int rank = 0; rank < team_size(); rank++) owned[rank] = band_overlap(s->bands[rank], rings);
    wanted[0] = rings;
    Band mine = owned[team_rank()];
    size_t n = (size_t)s->grid.n_phi;
    double *own = NEW(double, 2 * n * mine.count), *at = own;
    for (int ring = mine.first; ring < band_end(mine); ring++) {
        for (size_t i = 0; i < n; i++) {
            double root = sqrt(1 + planes_row(flow, FLOW_DENSITY, ring)[i]);
            *at++ = root * planes_row(flow, FLOW_U_THETA, ring)[i];
            *at++ = root * planes_row(flow, FLOW_U_PHI, ring)[i];
        }
    }
    bands_fetch(owned, wanted, 2 * n * sizeof(double), own, gathered);
    free(own);
    free(owned);
}

void spectrum_of(const Setup *s, const Planes *flow, double *rotational, double *divergent) {
    int highest = spectrum_highest(s->c), orders = min_int(highest, (s->grid.n_phi - 1) / 2);
    int height = clamp_int(CELLS_AT_ONCE / s->grid.n_phi, 1, s->grid.n_theta);
    sharp_alm_info *layout = sharp_layout(s->grid, highest);
    size_t count = team_leads() ? (size_t)sharp_alm_count(layout) : 0;
    double *parts[2] = {NEW(double, 2 * count),
                        NEW(double, 2 * count)}; // complex: of the gradient, of the curl
    double *values = NEW(double, team_leads() ? (size_t)2 * height * s->grid.n_phi : 0);
    for (int first = 0; first < s->grid.n_theta; first += height) {
        Band rings = {first, min_int(height, s->grid.n_theta - first)};
        gather_rings(s, flow, rings, values);
        if (team_leads())
            sharp_transform(SHARP_MAP2ALM, 1, (SharpRings){s->grid, rings, s->weights, 2}, layout, parts,
                            (double *[]){values, values + 1});
    }
    double unit = energy_unit(s);
    for (int l = 0; l <= highest && team_leads(); l++) {
        rotational[l] = divergent[l] = 0;
        for (int m = 0; m <= min_int(l, orders); m++) {
            ptrdiff_t at = 2 * sharp_alm_index(layout, l, m);
            divergent[l] += (m ? 1 : 0.5) * unit * (square(parts[0][at]) + square(parts[0][at + 1]));
            rotational[l] += (m ? 1 : 0.5) * unit * (square(parts[1][at]) + square(parts[1][at + 1]));
        }
    }
    sharp_destroy_alm_info(layout);
    free(parts[0]);
    free(parts[1]);
    free(values);
}

#else

void spectrum_of(const Setup *s, const Planes *flow, double *rotational, double *divergent) {
    (void)s, (void)flow;
    *rotational = *divergent = 0;
}

#endif
