#include "analysis/setup.h"

#include "base/team.h"
#include "case/flow_formula.h"

#include <math.h>
#include <stdlib.h>

void setup_begin(Setup *s, const Case *c) {
    *s = (Setup){c, c->grid, .bands = NEW(Band, team_size()), .weights = grid_weights(c->grid)};
    for (int rank = 0; rank < team_size(); rank++)
        s->bands[rank] = band_of_rank(c->grid, c->method.polar_filter, rank, team_size());
    s->band = s->bands[team_rank()];
    for (int ring = 0; ring < c->grid.n_theta; ring++) s->weights[ring] *= 2 * PI;
}

static Status fill_bottom(Setup *s) {
    s->bottom = planes_new(s->grid, s->band, 1);
    FlowFormula height = flow_formula_of(s->c, s->c->topography, NULL);
    RingPlaces places = ring_places_new(s->grid);
    Status status = STATUS_OK;
    for (int ring = s->bottom.held.first; ring < band_end(s->bottom.held) && status == STATUS_OK; ring++) {
        const Place *cells = ring_places_at(&places, ring);
        double *row = planes_row(&s->bottom, 0, ring);
        for (int i = 0; i < s->grid.n_phi && status == STATUS_OK; i++) {
            row[i] = flow_formula_at(&height, cells[i]).rho / s->units.density;
            if (!isfinite(row[i]))
                status =
                    FAIL(STATUS_INPUT, "sphere.topography: is not finite at %s", label_place(cells[i]).text);
        }
    }
    ring_places_release(&places);
    flow_formula_release(&height);
    return status;
}

Status setup_scale(Setup *s, double mean_density) {
    const Case *c = s->c;
    double speed = case_is_shallow(c) ? sqrt(c->gravity * mean_density / 2) : c->sound_speed;
    s->units = (Units){c->radius, speed, mean_density, c->radius / speed};
    s->tau = c->viscosity / (speed * c->radius);
    s->rotation = c->rotation * s->units.time;
    s->drag = c->forcing.drag * s->units.time;
    s->method = method_resolved(c->method, s->tau, grid_h(s->grid));
    REQUIRE(isnormal(s->units.time) && isnormal(mean_density) && s->tau < 1e30, STATUS_INPUT,
            "sphere.radius, the fluid's constants and the density differ too much in size to compute with");
    if (formula_is_zero(c->formulas, c->topography)) return STATUS_OK;
    TRY(team_agree(fill_bottom(s)));
    s->mean_bottom = mean_of_plane(s, &s->bottom, 0);
    return STATUS_OK;
}

void setup_release(Setup *s) {
    free(s->bands);
    free(s->weights);
    planes_release(&s->bottom);
}

void integrate_rings(const Setup *s, double *means, int count, double *integrals) {
    team_sum(means, count * s->grid.n_theta);
    for (int k = 0; k < count; k++) integrals[k] = 0;
    for (int ring = 0; ring < s->grid.n_theta; ring++)
        for (int k = 0; k < count; k++) integrals[k] += s->weights[ring] * *means++;
}

double mean_of_plane(const Setup *s, const Planes *planes, int plane) {
    double base = s->band.first == 0 ? *planes_row(planes, plane, 0) : 0,
           *means = NEW(double, s->grid.n_theta), integral;
    team_sum(&base, 1);
    for (int ring = s->band.first; ring < band_end(s->band); ring++) {
        const double *row = planes_row(planes, plane, ring);
        for (int i = 0; i < s->grid.n_phi; i++) means[ring] += (row[i] - base) / s->grid.n_phi;
    }
    integrate_rings(s, means, 1, &integral);
    free(means);
    return base + integral / (4 * PI);
}

Planes bottom_force(const Setup *s) {
    const double gravity = 2; // since c^2 = g H / 2
    Planes force = planes_new(s->grid, s->band, 2);
    for (int ring = s->band.first; ring < band_end(s->band); ring++) {
        double *south = planes_row(&force, 0, ring), *east = planes_row(&force, 1, ring),
               sine = grid_sin(s->grid, ring);
        planes_by_theta(&s->bottom, 0, ring, false, south);
        planes_by_phi(&s->bottom, 0, ring, east);
        for (int i = 0; i < s->grid.n_phi; i++) {
            south[i] *= -gravity;
            east[i] *= -gravity / sine;
        }
    }
    return force;
}
