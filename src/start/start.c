#include "start/start.h"

#include "analysis/stack.h"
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
    Balance *balance = sources->balances[(int)program->variables[VARIABLE_LAYER] - 1];
    if (program->uses & USES_BALANCED)
        program->variables[VARIABLE_BALANCED] = balance ? balance_at(balance, own, cell) : 1;
}

Status start_prepare(Setup *s, Sources *sources) {
    s->lookup = (Lookup){look_up, sources};
    TRY(inputs_load(s, &sources->inputs));
    setup_add_layers(s);
    return team_agree(check_formulas(s));
}

void sources_release(Sources *sources) {
    inputs_release(&sources->inputs);
    for (int layer = 0; layer < MOST_LAYERS; layer++) balance_release(sources->balances[layer]);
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
    return case_has_bottom(c) && case_is_lowest(c, s->layer)
               ? fill_plane(s, &c->topography, s->units.density, -INFINITY, &s->bottom)
               : STATUS_OK;
}

static Status scale_layers(Setup *s, const double *mean_densities) {
    if (s->stack) stack_find_modes(s, mean_densities);
    FOR_LAYERS(layer, s->c) TRY(start_scale(setup_to_change(s, layer), mean_densities[layer]));
    return STATUS_OK;
}

typedef Status (*Filling)(const Setup *layer, const Inputs *inputs, const Planes *flow);

static Status fill_layers(const Setup *s, Filling fill, const Inputs *inputs, const Planes *flow) {
    FOR_LAYERS(layer, s->c) {
        Status status = fill(setup_of_layer(s, layer), inputs, flow);
        REQUIRE(status == STATUS_OK, status, "%s%s", s->stack ? label("in layer %d, ", layer + 1).text : "",
                failure_message());
    }
    return STATUS_OK;
}

static Status start_wind(const Setup *s, Sources *sources, Planes *flow) {
    const Case *c = s->c;
    FOR_LAYERS(layer, c)
    if (c->initial.from) TRY(inputs_load_start(setup_of_layer(s, layer), &sources->inputs));
    TRY(fill_layers(s, initial_fill_wind, &sources->inputs, flow));
    return case_uses_balanced(c) ? balances_new(s, flow, sources->balances) : STATUS_OK;
}

Status start_again_at(Setup *s, Sources *sources, Planes *flow, const double *mean_densities,
                      double mean_bottom) {
    if (case_uses_balanced(s->c) && s->c->reference.kind != REFERENCE_NONE) {
        TRY(start_wind(s, sources, flow));
        planes_clear(flow);
    }
    TRY(scale_layers(s, mean_densities));
    Setup *lowest = setup_to_change(s, method_layers(&s->method) - 1);
    if (lowest->bottom.values)
        set_mean_bottom(lowest, s->method.coasts ? mean_bottom : mean_of_plane(lowest, &lowest->bottom, 0));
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
    double means[MOST_LAYERS];
    TRY(start_wind(s, sources, flow));
    TRY(fill_layers(s, initial_fill_scalars, &sources->inputs, flow));
    TRY(fill_layers(s, initial_complete, &sources->inputs, flow));
    FOR_LAYERS(layer, s->c) {
        Planes own = layer_of_flow(s->c, flow, layer);
        TRY(land_survey(setup_to_change(s, layer), &own, &means[layer]));
    }
    TRY(scale_layers(s, means));
    FOR_LAYERS(layer, s->c) {
        Setup *setup = setup_to_change(s, layer);
        Planes own = layer_of_flow(s->c, flow, layer);
        if (setup->bottom.values) set_mean_bottom(setup, land_mean_bottom(setup, &own));
        flow_to_solver_units(setup, &own);
        land_stop_dry_cells(setup, &own);
    }
    return STATUS_OK;
}
