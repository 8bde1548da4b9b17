#include "observe/means.h"

#include "analysis/helmholtz.h"
#include "base/team.h"
#include "method/interpolate.h"

// Between samples, a wave goes no further than this many radii, which keeps large waves exact; and there
// are no more steps than this, in which a wave of five cells turns less than once, and the square of one of
// nine.
#define FARTHEST 0.05
enum { MOST_STEPS = 12, POINTS = 6 };

// The samples of a batch, in steps from its start.
typedef struct {
    double from; // where the mean starts
    int first, length, intervals;
} Samples;

static Samples samples_of(const Simulation *s) {
    const Clock *clock = &s->clock;
    double from = fmax(0, (s->c->output.mean_from - clock->origin) / clock->dt);
    if (!case_has_means(s->c) || !(from < clock->count - 1e-6)) return (Samples){0};
    double wave = model_sound_speed(s->setup.method.model, 1);
    int first = (int)floor(from + 1e-6), length = (int)clock->count - first;
    int stride = (int)fmax(1, fmin(MOST_STEPS, FARTHEST * s->setup.units.time / (wave * clock->dt)));
    return (Samples){from, first, length, max_int(divide_up(length, stride), min_int(length, POINTS - 1))};
}

static int step_of(Samples all, int sample) {
    return all.first + sample * all.length / all.intervals;
}

// The weight of a sample in the integral over its batch, in steps.
static double weight_of(Samples all, int sample) {
    int points = min_int(POINTS, all.intervals + 1);
    double nodes[POINTS], shares[POINTS], weight = 0;
    for (int interval = max_int(0, sample - POINTS); interval < min_int(all.intervals, sample + POINTS);
         interval++) {
        int window = clamp_int(interval - (POINTS / 2 - 1), 0, all.intervals + 1 - points);
        double from = fmax(all.from, step_of(all, interval)), span = step_of(all, interval + 1) - from;
        for (int k = 0; k < points; k++) nodes[k] = step_of(all, window + k);
        for (int k = 0; k < GAUSS_POINTS && sample >= window && sample < window + points; k++) {
            lagrange_weights(nodes, points, from + span * GAUSS_NODES[k], shares);
            weight += span * GAUSS_WEIGHTS[k] * shares[sample - window];
        }
    }
    return weight;
}

static double next_sample(const Simulation *s) {
    Samples all = samples_of(s);
    for (int sample = 0; all.intervals && sample <= all.intervals; sample++)
        if (step_of(all, sample) > s->clock.done) return step_of(all, sample);
    return INFINITY;
}

static void take_sample(Simulation *s) {
    Samples all = samples_of(s);
    for (int sample = 0; all.intervals && sample <= all.intervals; sample++) {
        if (step_of(all, sample) != s->clock.done) continue;
        double weight = weight_of(all, sample) * s->clock.dt / s->setup.units.time;
        solver_set(s->solver, "sample_weight", weight);
        solver_set(s->solver, "is_first_sample", s->clock.samples++ == 0);
        solver_run(s->solver, "average", simulation_time(s));
        s->clock.averaged += weight;
    }
}

static double before_steps(Simulation *s) {
    take_sample(s);
    return next_sample(s);
}

static void after_steps(Simulation *s) {
    if (clock_needs_plan(&s->clock)) take_sample(s);
}

const Sampler MEANS_SAMPLER = {.before_steps = before_steps, .after_steps = after_steps};

FieldSet means_fields(const Setup *setup) {
    FieldSet own = fields_with_depth(&setup->method, setup->c->output.fields.any);
    return own | (own & ~field_bit(FIELD_STREAMFUNCTION)) << (unsigned)FIELD_VARIANCE;
}

typedef struct {
    const Simulation *simulation;
    const Setup *setup;      // of a layer
    FieldSet averaged;       // on the device
    double *sums, *dry_time; // of one ring
} RingSums;

// The time for which a field has had a value. It is the difference of two sums, and so no finer than their
// round-off.
static double weight_at(const RingSums *t, int field, size_t column) {
    const Method *method = &t->simulation->setup.method;
    double all = t->simulation->clock.averaged;
    if (!method->coasts || !field_needs_water(field)) return all;
    return fmax(all - t->dry_time[column] - t->dry_time[t->simulation->c->grid.n_phi + column], 1e-6 * all);
}

// A field's mean in the solver's units, less its value at rest. Neither result is a number if the cell was
// never wet.
static double mean_at(const RingSums *t, int field, size_t column, double *variance) {
    int each = t->simulation->setup.method.precision == PRECISION_SINGLE ? SUM_PLANES_IN_SINGLE : SUM_PLANES;
    double sums[SUM_PLANES_IN_SINGLE] = {0}, weight = weight_at(t, field, column);
    for (int k = 0; k < each; k++)
        sums[k] = t->sums[(size_t)(field_rank(t->averaged, field) * each + k) * t->simulation->c->grid.n_phi +
                          column];
    double change = (sums[SUM_PLAIN] + sums[SUM_PLAIN + 2]) / weight, mean = sums[SUM_FIRST] + change;
    *variance =
        isnan(mean) ? NAN : fmax(0, (sums[SUM_SQUARES] + sums[SUM_SQUARES + 2]) / weight - square(change));
    return mean;
}

// For the stream function, land is water at rest.
static double mean_wind_at(const RingSums *t, int field, size_t column) {
    double mean = mean_at(t, field, column, &(double){0});
    return isnan(mean) ? 0 : mean * (weight_at(t, field, column) / t->simulation->clock.averaged);
}

static void convert_ring(const RingSums *t, int ring, Planes *means, Planes *wind) {
    const Setup *setup = t->setup;
    FieldSet all = means_fields(setup);
    double variance;
    FOR_FIELDS(field, all >> (unsigned)FIELD_VARIANCE) {
        int source = field_in(t->averaged, field) ? field : FIELD_SURFACE;
        double unit = field_unit(setup, field), *mean = planes_row(means, field_rank(all, field), ring);
        for (int i = 0; i < setup->grid.n_phi; i++) {
            mean[i] = sampled_value(setup, field, source, mean_at(t, source, (size_t)i, &variance), ring, i);
            planes_row(means, field_rank(all, FIELD_VARIANCE + field), ring)[i] = square(unit) * variance;
        }
    }
    for (int k = 0; k < wind->count; k++)
        for (int i = 0; i < setup->grid.n_phi; i++)
            planes_row(wind, k, ring)[i] =
                field_unit(setup, FIELD_STREAMFUNCTION) * mean_wind_at(t, FIELD_U_THETA + k, (size_t)i);
}

Status means_read(const Simulation *s, int layer, Planes *means) {
    const Setup *setup = setup_of_layer(&s->setup, layer);
    const Plan *plan = solver_plan(s->solver);
    FieldSet all = means_fields(setup);
    *means = planes_new(setup->grid, setup->band, field_count(all));
    int components = field_in(all, FIELD_STREAMFUNCTION) ? 2 : 0;
    AUTO(planes_release) Planes wind = planes_new(setup->grid, setup->band, components);
    RingSums totals = {s, setup, (FieldSet)plan_macro(plan, "AVERAGED"),
                       NEW(double, plan_field(plan, "means")->values * setup->grid.n_phi),
                       NEW(double, DRY_TIME_PLANES * setup->grid.n_phi)};
    Status status = STATUS_OK;
    for (int ring = setup->band.first; ring < band_end(setup->band) && status == STATUS_OK; ring++) {
        status = solver_take_ring(s->solver, "means", layer, ring, totals.sums);
        if (status == STATUS_OK && setup->method.coasts)
            status = solver_take_ring(s->solver, "dry_time", layer, ring, totals.dry_time);
        convert_ring(&totals, ring, means, &wind);
    }
    if (wind.count)
        scalar_of_vector(setup, SCALAR_STREAM, &wind, 0,
                         planes_row(means, field_rank(all, FIELD_STREAMFUNCTION), setup->band.first));
    free(totals.sums);
    free(totals.dry_time);
    return team_agree(status);
}
