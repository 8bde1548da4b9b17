#include "stepping/flow.h"

#include "analysis/stack.h"
#include "base/team.h"

// The moments count from the surface at rest. The bottom is added here, in double precision, so that a lake
// is as flat in single. An empty cell goes as below any floor, and the device puts it on its own.
static double as_on_device(const Setup *setup, int plane, int ring, int column, double value) {
    if (plane != FLOW_DENSITY || !method_has_moments(&setup->method)) return value;
    return value > -1 ? value + lift_at(setup, ring, column) : -INFINITY;
}

void flow_to_device(Simulation *s, FieldSet new_fields) {
    FOR_LAYERS(layer, s->c) {
        Planes own = layer_of_flow(s->c, &s->flow, layer);
        solver_give_planes(s->solver, "flow", layer, &own, as_on_device);
    }
    solver_set(s->solver, "is_new_fluid", (new_fields & BUILT_IN_FIELDS) != 0);
    solver_set(s->solver, "new_tracers", (double)(new_fields >> FIELD_NAMED));
    solver_launch(s->solver, "start");
    if (surface_has_side_walls(s->c->grid.surface)) solver_launch(s->solver, "mirror_start");
    if (case_has_open_edges(s->c) && s->clock.steps == 0) solver_launch(s->solver, "keep_start");
}

// Its planes must be there.
static void take_layer(Simulation *s, const Setup *setup) {
    Planes own = layer_of_flow(s->c, &s->flow, setup->layer);
    solver_take_planes(s->solver, "flow", setup->layer, &own);
    for (int ring = setup->band.first; ring < band_end(setup->band) && method_has_moments(&setup->method);
         ring++) {
        double *row = planes_row(&own, FLOW_DENSITY, ring);
        for (int i = 0; i < setup->grid.n_phi; i++)
            row[i] = excess_under(setup, row[i], lift_at(setup, ring, i));
    }
}

static void take_flow(Simulation *s) {
    FOR_LAYERS(layer, s->c) take_layer(s, setup_of_layer(&s->setup, layer));
}

void flow_from_device(Simulation *s) {
    solver_launch(s->solver, "flow_planes");
    take_flow(s);
}

Status flow_survey(Simulation *s, Look look) {
    const char *const passes[] = {s->integrator->own_survey, "survey",
                                  look >= LOOK_AT_TOTALS ? "totals" : NULL, NULL};
    if (s->setup.stack) solver_reduce(s->solver, (const char *const[]){"survey_stack", NULL}, s->survey);
    if (s->integrator->before_survey) s->integrator->before_survey(s);
    if (look >= LOOK_AT_TOTALS) solver_prepare(s->solver, "totals", simulation_time(s));
    solver_reduce_layers(s->solver, passes + !*passes, s->setup.stack ? *s->layer_surveys : s->survey,
                         MOST_SURVEY_COLUMNS);
    s->survey[SURVEY_MACH] = sqrt(s->survey[SURVEY_MACH]); // the kernel finds its square
    if (s->setup.stack) stack_merge_surveys(&s->setup, s->layer_surveys, s->survey);
    if (look == LOOK_AT_FLOW) take_flow(s);
    TRY(team_agree(solver_status(s->solver)));
    if (look == LOOK_AT_FLOW) planes_share_edges(&s->flow);
    return STATUS_OK;
}

void flow_survey_on_host(Simulation *s) {
    FOR_LAYERS(layer, s->c) {
        Planes own = layer_of_flow(s->c, &s->flow, layer);
        survey_on_host(setup_of_layer(&s->setup, layer), &own,
                       s->setup.stack ? s->layer_surveys[layer] : s->survey);
    }
    if (!s->setup.stack) return;
    stack_survey_on_host(&s->setup, &s->flow, s->survey);
    stack_merge_surveys(&s->setup, s->layer_surveys, s->survey);
}

Totals flow_totals(const Simulation *s) {
    return s->setup.stack ? totals_of_stack(&s->setup, s->layer_surveys, s->survey)
                          : totals_of(&s->setup, s->survey);
}

void simulation_prepare_fields(const Simulation *s, RingFields *all, int count) {
    bool has_derived = false;
    for (RingFields *fields = all; fields < all + count; fields++) {
        ring_fields_find_stream(fields, &s->flow);
        if (fields->derived.values) {
            if (!has_derived) solver_run(s->solver, "derive", simulation_time(s));
            solver_take_planes(s->solver, "derived", fields->setup->layer, &fields->derived);
            has_derived = true;
        }
        if (fields->pressure.values) {
            solver_run(s->solver, "pressure", simulation_time(s));
            solver_take_planes(s->solver, "tensor", 0, &fields->pressure);
        }
    }
}

// What there is no room for stays owed. But where all cells are at their bounds, a debt is only the error of
// a source that has run into them.
static void choose_shares(double debt, double room, double *terms) {
    bool has_room = room > 1e-6 * fabs(debt) && isfinite(room) && isfinite(debt);
    terms[TERM_TAKEN] = has_room ? fmax(-1, fmin(debt / room, 1)) : 0;
    terms[TERM_KEPT] = has_room && fabs(debt) > room ? 1 - room / fabs(debt) : 0;
}

// Each layer settles its own.
void settle_debts(Simulation *s) {
    size_t tracers = (size_t)s->setup.method.tracers, layers = (size_t)method_layers(&s->setup.method),
           count = layers * tracers;
    if (!method_has_limited_tracers(&s->setup.method)) return;
    AUTO_FREE double *terms = NEW(double, count *DEBT_TERMS),
                     *found = NEW(double, layers *MOST_SURVEY_COLUMNS);
    for (size_t i = 0; i < count; i++) {
        terms[i * DEBT_TERMS + TERM_LOW] = s->bounds.of[i % tracers].low;
        terms[i * DEBT_TERMS + TERM_HIGH] = s->bounds.of[i % tracers].high;
    }
    solver_give(s->solver, "debt_terms", terms, count * DEBT_TERMS);
    solver_reduce_layers(s->solver, (const char *const[]){"find_debts", NULL}, found, MOST_SURVEY_COLUMNS);
    bool has_debts = false;
    for (size_t i = 0; i < count; i++) {
        size_t k = i % tracers;
        if (s->setup.method.smooth_tracers >> k & 1) continue;
        const double *own = found + i / tracers * MOST_SURVEY_COLUMNS + SURVEY_TRACERS + k * TRACER_COLUMNS;
        choose_shares(own[TRACER_DEBT], own[TRACER_ROOM], terms + i * DEBT_TERMS);
        tracer_range_note(&s->bounds.of[k], own[TRACER_MOST]);
        has_debts |= own[TRACER_DEBT] != 0;
    }
    if (!has_debts) return;
    solver_give(s->solver, "debt_terms", terms, count * DEBT_TERMS);
    solver_launch(s->solver, "settle_debts");
}
