#include "observe/extremes.h"

#include "base/team.h"

// Each step takes its state into the extremes. This is for one that no step has made.
static void track(Simulation *s) {
    if (!case_has_extremes(s->c)) return;
    solver_set(s->solver, "is_start", s->clock.steps == 0);
    solver_run(s->solver, "track", simulation_time(s));
    solver_set(s->solver, "is_start", false);
}

// The tracers' debts have been settled after the last step of a batch.
static void after_steps(Simulation *s) {
    if (clock_needs_plan(&s->clock) && s->c->output.extremes.any & ~BUILT_IN_FIELDS) track(s);
}

const Sampler EXTREMES_SAMPLER = {.after_new_fields = track, .after_steps = after_steps};

FieldSet extremes_fields(const Simulation *s) {
    const Case *c = s->c;
    bool has_begun =
        s->clock.time >= c->output.extremes_from || times_agree(s->clock.time, c->output.extremes_from);
    if (!case_has_extremes(c) || !(has_begun || c->output.arrival.field >= 0)) return 0;
    FieldSet own = has_begun ? c->output.extremes.any : 0;
    return (has_begun ? fields_with_depth(&s->setup.method, own) : 0) | own << (unsigned)FIELD_VARIANCE |
           own << (unsigned)FIELD_MAX_TIME |
           (has_begun && s->setup.method.coasts ? field_bit(FIELD_WET_TIME) : 0) |
           (c->output.arrival.field >= 0 ? field_bit(FIELD_ARRIVAL) : 0);
}

// `sums` has the planes of one ring.
static void convert_row(const Simulation *s, const Setup *setup, const double *sums, int field, int ring,
                        double *row) {
    FieldSet tracked = (FieldSet)plan_macro(solver_plan(s->solver), "TRACKED");
    int own = field % FIELD_VARIANCE, source = field_in(tracked, own) ? own : FIELD_SURFACE;
    int plane = (field == FIELD_ARRIVAL ? EXTREME_PLANES * field_count(tracked) + ARRIVAL_TIME
                                        : EXTREME_PLANES * field_rank(tracked, source) +
                                              (field < FIELD_VARIANCE ? EXTREME_MOST : EXTREME_LEAST));
    for (int i = 0; i < setup->grid.n_phi; i++) {
        double value = sums[(size_t)plane * setup->grid.n_phi + i];
        bool has_none =
            value == (field < FIELD_VARIANCE ? -INFINITY : INFINITY); // it was never wet, or never reached
        row[i] = has_none                 ? NAN
                 : field == FIELD_ARRIVAL ? value * setup->units.time
                                          : sampled_value(setup, own, source, value, ring, i);
    }
}

// `times` has the planes of one ring.
static void convert_times(const Simulation *s, const double *times, int field, double *row) {
    FieldSet tracked = (FieldSet)plan_macro(solver_plan(s->solver), "TRACKED");
    size_t n = (size_t)s->setup.grid.n_phi;
    int own = field - FIELD_MAX_TIME;
    bool is_wet_time = field == FIELD_WET_TIME;
    times += n * (size_t)(is_wet_time ? field_count(tracked) + WET_BEFORE
                                      : field_rank(tracked, field_in(tracked, own) ? own : FIELD_SURFACE));
    for (size_t i = 0; i < n; i++) {
        double since = is_wet_time ? times[(WET_SINCE - WET_BEFORE) * n + i] : 0,
               time = (times[i] > 1e-20 ? times[i] : 0) + (since > 0 ? simulation_time(s) - (since - 1) : 0);
        row[i] = times[i] > 0 ? fmax(0, time) * s->setup.units.time : NAN;
    }
}

Status extremes_read(const Simulation *s, int layer, Planes *extremes) {
    const Setup *setup = setup_of_layer(&s->setup, layer);
    FieldSet all = extremes_fields(s);
    *extremes = planes_new(setup->grid, setup->band, field_count(all));
    AUTO_FREE double *sums =
        NEW(double, plan_field(solver_plan(s->solver), "extremes")->values * setup->grid.n_phi);
    AUTO_FREE double *times =
        NEW(double, plan_field(solver_plan(s->solver), "extreme_times")->values * setup->grid.n_phi);
    Status status = STATUS_OK;
    for (int ring = setup->band.first; ring < band_end(setup->band) && status == STATUS_OK; ring++) {
        status = solver_take_ring(s->solver, "extremes", layer, ring, sums);
        if (status == STATUS_OK) status = solver_take_ring(s->solver, "extreme_times", layer, ring, times);
        FOR_FIELDS(field, all) {
            double *row = planes_row(extremes, field_rank(all, field), ring);
            field < FIELD_MAX_TIME || field == FIELD_ARRIVAL ? convert_row(s, setup, sums, field, ring, row)
                                                             : convert_times(s, times, field, row);
        }
    }
    return team_agree(status);
}
