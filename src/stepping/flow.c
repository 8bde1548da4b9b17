#include "stepping/flow.h"

#include "base/team.h"

// The moments count from the surface at rest. The bottom is added here, in double precision, so that a lake
// is as flat in single. An empty cell goes as below any floor, and the device puts it on its own.
static double as_on_device(const Setup *setup, int plane, int ring, int column, double value) {
    if (plane != FLOW_DENSITY || !method_has_moments(&setup->method)) return value;
    return value > -1 ? value + lift_at(setup, ring, column) : -INFINITY;
}

void flow_to_device(Simulation *s, FieldSet new_fields) {
    solver_give_planes(s->solver, "flow", &s->flow, as_on_device);
    solver_set(s->solver, "is_new_fluid", (new_fields & BUILT_IN_FIELDS) != 0);
    solver_set(s->solver, "new_tracers", (double)(new_fields >> FIELD_NAMED));
    solver_launch(s->solver, "start");
    if (surface_has_side_walls(s->c->grid.surface)) solver_launch(s->solver, "mirror_start");
    if (case_has_open_edges(s->c) && s->clock.steps == 0) solver_launch(s->solver, "keep_start");
}

// Its planes must be there.
static void take_flow(Simulation *s) {
    const Setup *setup = &s->setup;
    solver_take_planes(s->solver, "flow", &s->flow);
    for (int ring = setup->band.first; ring < band_end(setup->band) && method_has_moments(&setup->method);
         ring++) {
        double *row = planes_row(&s->flow, FLOW_DENSITY, ring);
        for (int i = 0; i < setup->grid.n_phi; i++)
            row[i] = excess_under(setup, row[i], lift_at(setup, ring, i));
    }
}

void flow_from_device(Simulation *s) {
    solver_launch(s->solver, "flow_planes");
    take_flow(s);
}

Status flow_survey(Simulation *s, Look look) {
    const char *const passes[] = {s->integrator->own_survey, "survey",
                                  look >= LOOK_AT_TOTALS ? "totals" : NULL, NULL};
    if (s->integrator->before_survey) s->integrator->before_survey(s);
    if (look >= LOOK_AT_TOTALS) solver_prepare(s->solver, "totals", simulation_time(s));
    solver_reduce(s->solver, passes + !*passes, s->survey);
    s->survey[SURVEY_MACH] = sqrt(s->survey[SURVEY_MACH]); // the kernel finds its square
    if (look == LOOK_AT_FLOW) take_flow(s);
    TRY(team_agree(solver_status(s->solver)));
    if (look == LOOK_AT_FLOW) planes_share_edges(&s->flow);
    return STATUS_OK;
}

void simulation_prepare_fields(const Simulation *s, RingFields *fields) {
    ring_fields_find_stream(fields, &s->flow);
    if (fields->derived.values) {
        solver_run(s->solver, "derive", simulation_time(s));
        solver_take_planes(s->solver, "derived", &fields->derived);
    }
    if (fields->pressure.values) {
        solver_run(s->solver, "pressure", simulation_time(s));
        solver_take_planes(s->solver, "tensor", &fields->pressure);
    }
}

// What there is no room for stays owed. But where all cells are at their bounds, a debt is only the error of
// a source that has run into them.
static void choose_shares(double debt, double room, double *terms) {
    bool has_room = room > 1e-6 * fabs(debt) && isfinite(room) && isfinite(debt);
    terms[TERM_TAKEN] = has_room ? fmax(-1, fmin(debt / room, 1)) : 0;
    terms[TERM_KEPT] = has_room && fabs(debt) > room ? 1 - room / fabs(debt) : 0;
}

void settle_debts(Simulation *s) {
    size_t tracers = (size_t)s->setup.method.tracers;
    if (!method_has_limited_tracers(&s->setup.method)) return;
    double terms[MOST_TRACERS * DEBT_TERMS] = {0}, found[MOST_SURVEY_COLUMNS];
    for (size_t k = 0; k < tracers; k++) {
        terms[k * DEBT_TERMS + TERM_LOW] = s->bounds.of[k].low;
        terms[k * DEBT_TERMS + TERM_HIGH] = s->bounds.of[k].high;
    }
    solver_give(s->solver, "debt_terms", terms, tracers * DEBT_TERMS);
    solver_reduce(s->solver, (const char *const[]){"find_debts", NULL}, found);
    bool has_debts = false;
    for (size_t k = 0; k < tracers; k++) {
        if (s->setup.method.smooth_tracers >> k & 1) continue;
        const double *own = found + SURVEY_TRACERS + k * TRACER_COLUMNS;
        choose_shares(own[TRACER_DEBT], own[TRACER_ROOM], terms + k * DEBT_TERMS);
        tracer_range_note(&s->bounds.of[k], own[TRACER_MOST]);
        has_debts |= own[TRACER_DEBT] != 0;
    }
    if (!has_debts) return;
    solver_give(s->solver, "debt_terms", terms, tracers * DEBT_TERMS);
    solver_launch(s->solver, "settle_debts");
}
