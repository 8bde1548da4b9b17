#include "analysis/ring_fields.h"
#include "base/team.h"

#include <math.h>
#include <stdlib.h>

enum { EXCESS, KINETIC, POTENTIAL, FULL_POTENTIAL, ENSTROPHY, POTENTIAL_ENSTROPHY, ANGULAR, VISCOUS, SUMS };

// The work of compressing an isothermal gas by 1 + e: (1 + e) ln(1 + e) - e. The series keeps small ones
// exact.
static double compression(double e) {
    if (fabs(e) > 0.02) return (1 + e) * log1p(e) - e;
    return e * e *
           (1.0 / 2 -
            e * (1.0 / 6 - e * (1.0 / 12 - e * (1.0 / 20 - e * (1.0 / 30 - e * (1.0 / 42 - e / 56))))));
}

static void sum_gas(const RingFields *f, const double *excess, double *sums) {
    double work = 0, viscous = 0;
    for (int i = 0; i < f->setup->grid.n_phi; i++) {
        work += compression(excess[i]);
        viscous += f->rows[FIELD_DENSITY][i] * f->strain[i];
    }
    sums[POTENTIAL] = sums[FULL_POTENTIAL] = work * f->setup->units.density * square(f->setup->units.speed);
    sums[VISCOUS] = viscous;
}

static void sum_water(const RingFields *f, const double *excess, double *sums) {
    const Setup *s = f->setup;
    double level = s->units.density * (1 + s->mean_bottom);
    for (int i = 0; i < s->grid.n_phi; i++) {
        double depth = f->rows[FIELD_DENSITY][i], surface = f->rows[FIELD_SURFACE][i];
        sums[POTENTIAL] += s->c->gravity / 2 * square(surface - level);
        sums[FULL_POTENTIAL] += s->c->gravity / 2 * (square(surface) - square(surface - depth));
        sums[POTENTIAL_ENSTROPHY] += depth * square(f->rows[FIELD_POTENTIAL_VORTICITY][i]) / 2;
        sums[VISCOUS] += depth * (1 + excess[i]) * f->strain[i];
    }
}

static void sum_ring(const RingFields *f, const double *excess, int ring, double *sums, double *extremes) {
    const Setup *s = f->setup;
    const double *density = f->rows[FIELD_DENSITY], *south = f->rows[FIELD_U_THETA],
                 *east = f->rows[FIELD_U_PHI];
    double arm = s->units.length * grid_sin(s->grid, ring), mass = 0, kinetic = 0, enstrophy = 0, angular = 0;
    for (int i = 0; i < s->grid.n_phi; i++) {
        mass += excess[i];
        kinetic += density[i] * (square(south[i]) + square(east[i]));
        enstrophy += square(f->rows[FIELD_VORTICITY][i]);
        angular += density[i] * (east[i] + s->c->rotation * arm);
        if (-density[i] > extremes[0]) extremes[0] = -density[i];
        if (density[i] > extremes[1]) extremes[1] = density[i];
    }
    // What Komissarov's form conserves is the sum over the cells' areas.
    sums[EXCESS] = s->method.komissarov ? mass * 2 * PI * grid_area(s->grid, ring) / s->weights[ring] : mass;
    sums[KINETIC] = kinetic / 2;
    sums[ENSTROPHY] = enstrophy / 2;
    sums[ANGULAR] = angular * arm;
    (case_is_shallow(s->c) ? sum_water : sum_gas)(f, excess, sums);
    for (int k = 0; k < SUMS; k++) sums[k] *= square(s->units.length) / s->grid.n_phi;
}

Totals totals_of(const Setup *s, const Planes *flow) {
    double *means = NEW(double, (size_t)SUMS * s->grid.n_theta), total[SUMS],
           extremes[2] = {-INFINITY, -INFINITY};
    RingFields fields = ring_fields_new(s);
    for (int ring = s->band.first; ring < band_end(s->band); ring++) {
        ring_fields_at(&fields, flow, ring);
        sum_ring(&fields, planes_row(flow, FLOW_DENSITY, ring), ring, means + (size_t)ring * SUMS, extremes);
    }
    ring_fields_release(&fields);
    integrate_rings(s, means, SUMS, total);
    team_max(extremes, COUNT(extremes));
    free(means);
    return (Totals){
        .mass = s->units.density * (4 * PI * square(s->units.length) + total[EXCESS]),
        .kinetic_energy = total[KINETIC],
        .potential_energy = total[POTENTIAL],
        .energy = total[KINETIC] + total[FULL_POTENTIAL],
        .enstrophy = total[ENSTROPHY],
        .potential_enstrophy = total[POTENTIAL_ENSTROPHY],
        .angular_momentum = total[ANGULAR],
        .viscous_power = s->c->viscosity * total[VISCOUS],
        .least_density = -extremes[0],
        .most_density = extremes[1],
    };
}

Extremes flow_extremes(const Setup *s, const Planes *flow) {
    const double *excess = planes_row(flow, FLOW_DENSITY, s->band.first);
    const double *south = planes_row(flow, FLOW_U_THETA, s->band.first),
                 *east = planes_row(flow, FLOW_U_PHI, s->band.first);
    double most[3] = {0};
    for (size_t i = 0; i < (size_t)s->band.count * s->grid.n_phi; i++) {
        double here = sqrt(square(south[i]) + square(east[i]));
        most[0] = fmax(most[0], here);
        most[1] = fmax(most[1], here + model_sound_speed(s->method.model, 1 + excess[i]));
        most[2] = fmax(most[2], 1 + excess[i]);
    }
    team_max(most, COUNT(most));
    return (Extremes){most[0], most[1], most[2]};
}
