#include "start/start.h"

#include "base/team.h"
#include "start/initial.h"

#include <math.h>
#include <stdlib.h>

static Status check_axisymmetric(FlowFormula formula, const char *key, double end) {
    Place where;
    bool holds = true;
    for (int i = 0; i < 4 && holds; i++) {
        flow_formula_set_time(&formula, 0.31 * i * end);
        holds = flow_formula_is_axisymmetric(&formula, &where);
    }
    flow_formula_release(&formula);
    REQUIRE(holds, STATUS_INPUT, "%s: varies with phi at %s, so grid.n_phi cannot be 1", key,
            label_place(where).text);
    return STATUS_OK;
}

static Status check_force(const Setup *s) {
    const Case *c = s->c;
    Grid grid = {min_int(c->grid.n_theta, 128), min_int(c->grid.n_phi, 128)};
    FlowFormula force = setup_formula(s, 0, c->forcing.acceleration);
    Status status = STATUS_OK;
    for (int i = 0; i < grid.n_theta * grid.n_phi && status == STATUS_OK; i++) {
        Place place = place_at(grid_theta(grid, i / grid.n_phi), grid_phi(grid, i % grid.n_phi));
        Tangent a = flow_formula_at(&force, place).u;
        if (!isfinite(a.theta + a.phi))
            status =
                FAIL(STATUS_INPUT, "forcing: is not finite at the start, at %s", label_place(place).text);
    }
    flow_formula_release(&force);
    return status;
}

static Status check_formulas(const Setup *s) {
    const Case *c = s->c;
    if (case_has_formula_force(c)) TRY(check_force(s));
    if (c->grid.n_phi > 1) return STATUS_OK;
    TRY(check_axisymmetric(setup_formula(s, c->topography, NULL), "sphere.topography", 0));
    TRY(check_axisymmetric(initial_formula(s), "initial", 0));
    return check_axisymmetric(setup_formula(s, 0, c->forcing.acceleration), "forcing", c->end);
}

static void look_up(void *context, Place own, Place cell, Program *program) {
    Sources *sources = context;
    inputs_look_up(&sources->inputs, own, program);
    if (program->uses & USES_BALANCED)
        program->variables[VARIABLE_BALANCED] = balance_depth(sources->balance, own);
    (void)cell;
}

Status start_prepare(Setup *s, Sources *sources) {
    s->lookup = (Lookup){look_up, sources};
    TRY(inputs_load(s, &sources->inputs));
    if (s->c->initial.mean_depth > 0) sources->balance = balance_new(s);
    return team_agree(check_formulas(s));
}

void sources_release(Sources *sources) {
    inputs_release(&sources->inputs);
    balance_release(sources->balance);
}

static Status fill_bottom(Setup *s) {
    s->bottom = planes_new(s->grid, s->band, 1);
    FlowFormula height = setup_formula(s, s->c->topography, NULL);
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

static void integrate_bottom_square(Setup *s) {
    double *means = NEW(double, s->grid.n_theta);
    for (int ring = s->band.first; ring < band_end(s->band); ring++)
        for (int i = 0; i < s->grid.n_phi; i++)
            means[ring] += square(planes_row(&s->bottom, 0, ring)[i]) / s->grid.n_phi;
    integrate_rings(s, means, 1, &s->bottom_square);
    free(means);
}

Status start_scale(Setup *s, double mean_density) {
    TRY(setup_scale(s, mean_density));
    if (formula_is_zero(s->c->formulas, s->c->topography)) return STATUS_OK;
    TRY(team_agree(fill_bottom(s)));
    s->mean_bottom = mean_of_plane(s, &s->bottom, 0);
    integrate_bottom_square(s);
    return STATUS_OK;
}

Status start_flow(Setup *s, Sources *sources, Planes *flow) {
    if (s->c->initial.from) TRY(inputs_load_start(s, &sources->inputs));
    TRY(team_agree(initial_fill(s, &sources->inputs, flow)));
    setup_choose_method(s, mean_of_plane(s, flow, FLOW_DENSITY));
    TRY(start_scale(s, mean_of_plane(s, flow, FLOW_DENSITY)));
    for (int plane = 0; plane < FLOW_PLANES; plane++) {
        double *values = planes_row(flow, plane, s->band.first),
               base = plane == FLOW_DENSITY ? s->units.density : 0;
        double unit = plane == FLOW_DENSITY ? s->units.density : s->units.speed;
        for (size_t i = 0; i < (size_t)s->band.count * s->grid.n_phi; i++)
            values[i] = (values[i] - base) / unit;
    }
    return STATUS_OK;
}
