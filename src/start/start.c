#include "start/start.h"

#include "base/team.h"
#include "start/initial.h"
#include "start/land.h"

static Status check_axisymmetric(FlowFormula formula, const char *key, double end) {
    Place where;
    bool holds = true;
    for (int i = VARIABLE_RHO; i < VARIABLE_INPUT; i++)
        formula.program.variables[i] = 0.7; // any state will do
    for (int i = 0; i < 4 && holds; i++) {
        flow_formula_set_time(&formula, 0.31 * i * end);
        holds = flow_formula_is_axisymmetric(&formula, &where);
    }
    flow_formula_release(&formula);
    REQUIRE(holds, STATUS_INPUT, "%s: varies with phi at %s, so grid.n_phi cannot be 1", key,
            label_place(where).text);
    return STATUS_OK;
}

static Status check_formulas(const Setup *s) {
    const Case *c = s->c;
    if (c->grid.n_phi > 1) return STATUS_OK;
    TRY(check_axisymmetric(setup_formula(s, c->topography, NULL), case_key_of(c, &c->topography), 0));
    TRY(check_axisymmetric(initial_formula(s), "initial", 0));
    TRY(check_axisymmetric(
        setup_formula(s, c->initial.vorticity ? c->initial.vorticity : c->initial.streamfunction, NULL),
        "initial", 0));
    for (int k = 0; k < c->method.tracers; k++)
        TRY(check_axisymmetric(setup_formula(s, c->tracers[k].initial, NULL),
                               label("tracers.%s", c->tracers[k].name).text, 0));
    TRY(check_axisymmetric(setup_formula(s, c->forcing.friction, NULL), "forcing.friction", 0));
    TRY(check_axisymmetric(setup_formula(s, c->forcing.manning, NULL), "forcing.manning", 0));
    Formula forces[MOST_RESULTS];
    for (int i = case_forces(c, forces) - 1; i >= ALONG_COUNT; i--)
        TRY(check_axisymmetric(setup_formula(s, forces[i], NULL), case_force_key(c, i).text, c->end));
    return check_axisymmetric(setup_formula(s, 0, c->forcing.acceleration), "forcing", c->end);
}

static void look_up(void *context, Place own, Place cell, Program *program) {
    Sources *sources = context;
    inputs_look_up(&sources->inputs, own, program);
    // Before the wind is there, formulas are only checked for their symmetry.
    if (program->uses & USES_BALANCED)
        program->variables[VARIABLE_BALANCED] =
            sources->balance ? balance_at(sources->balance, own, cell) : 1;
}

Status start_prepare(Setup *s, Sources *sources) {
    s->lookup = (Lookup){look_up, sources};
    TRY(inputs_load(s, &sources->inputs));
    return team_agree(check_formulas(s));
}

void sources_release(Sources *sources) {
    inputs_release(&sources->inputs);
    balance_release(sources->balance);
}

// A formula of the case at the start, over a unit, on all the rings that the plane holds.
static Status fill_plane(const Setup *s, const Formula *formula, double unit, double least, Planes *plane) {
    *plane = planes_new(s->grid, s->band, 1);
    AUTO(flow_formula_release) FlowFormula values = setup_formula(s, *formula, NULL);
    AUTO(ring_places_release) RingPlaces places = ring_places_new(s->grid);
    Status status = STATUS_OK;
    for (int ring = plane->held.first; ring < band_end(plane->held) && status == STATUS_OK; ring++) {
        const Place *cells = ring_places_at(&places, ring);
        double *row = planes_row(plane, 0, ring);
        for (int i = 0; i < s->grid.n_phi && status == STATUS_OK; i++) {
            row[i] = flow_formula_at(&values, cells[i]).rho / unit;
            if (!isfinite(row[i]) || row[i] < least)
                status = FAIL(STATUS_INPUT, "%s: is %s at %s", case_key_of(s->c, formula),
                              isfinite(row[i]) ? "negative" : "not finite", label_place(cells[i]).text);
        }
    }
    return team_agree(status);
}

static Status find_mean(const Setup *s, const Formula *formula, double least, double *mean) {
    if (!*formula) return STATUS_OK;
    AUTO(planes_release) Planes plane = {0};
    TRY(fill_plane(s, formula, 1, least, &plane));
    *mean = mean_of_plane(s, &plane, 0);
    return STATUS_OK;
}

static void set_mean_bottom(Setup *s, double mean) {
    s->mean_bottom = mean;
    AUTO_FREE double *means = NEW(double, s->grid.n_theta);
    for (int ring = s->band.first; ring < band_end(s->band); ring++) {
        for (int i = s->own.columns.first; i < band_end(s->own.columns); i++) {
            double land = s->method.coasts ? fmax(lift_at(s, ring, i) - 1, 0) : 0;
            means[ring] += (square(planes_row(&s->bottom, 0, ring)[i]) - square(land)) / s->own.columns.count;
        }
    }
    integrate_rings(s, means, 1, &s->bottom_square);
}

// Scales the setup to a mean density, and gives it its bottom.
static Status start_scale(Setup *s, double mean_density) {
    const Case *c = s->c;
    TRY(setup_scale(s, mean_density));
    TRY(find_mean(s, &c->forcing.friction, 0, &(double){0}));
    TRY(find_mean(s, &c->forcing.manning, 0, &(double){0}));
    TRY(find_mean(s, &c->forcing.potential, -INFINITY, &s->mean_potential));
    return case_has_bottom(c) ? fill_plane(s, &c->topography, s->units.density, -INFINITY, &s->bottom)
                              : STATUS_OK;
}

static Status start_wind(const Setup *s, Sources *sources, Planes *flow) {
    if (s->c->initial.from) TRY(inputs_load_start(s, &sources->inputs));
    TRY(initial_fill_wind(s, &sources->inputs, flow));
    return case_uses_balanced(s->c) ? balance_new(s, flow, &sources->balance) : STATUS_OK;
}

Status start_again_at(Setup *s, Sources *sources, Planes *flow, double mean_density, double mean_bottom) {
    if (case_uses_balanced(s->c) && s->c->reference.kind != REFERENCE_NONE) {
        TRY(start_wind(s, sources, flow));
        planes_clear(flow);
    }
    TRY(start_scale(s, mean_density));
    if (s->bottom.values)
        set_mean_bottom(s, s->method.coasts ? mean_bottom : mean_of_plane(s, &s->bottom, 0));
    return STATUS_OK;
}

static void flow_to_solver_units(const Setup *s, Planes *flow) {
    for (int plane = 0; plane < FLOW_PLANES; plane++) {
        double *values = planes_row(flow, plane, s->band.first),
               base = plane == FLOW_DENSITY ? s->units.density : 0;
        double unit = plane == FLOW_DENSITY ? s->units.density : s->units.speed;
        for (size_t i = 0; i < (size_t)s->band.count * s->grid.n_phi; i++)
            values[i] = (values[i] - base) / unit;
    }
}

Status start_flow(Setup *s, Sources *sources, Planes *flow) {
    TRY(start_wind(s, sources, flow));
    TRY(initial_fill_rest(s, &sources->inputs, flow));
    double mean_density;
    TRY(land_survey(s, flow, &mean_density));
    TRY(start_scale(s, mean_density));
    if (s->bottom.values) set_mean_bottom(s, land_mean_bottom(s, flow));
    flow_to_solver_units(s, flow);
    land_stop_dry_cells(s, flow);
    return STATUS_OK;
}
