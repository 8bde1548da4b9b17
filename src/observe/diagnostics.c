#include "observe/diagnostics.h"

// Those of output.integrals. These functions return the place after their last value.
static double *add_integrals(const Simulation *s, double *values) {
    double found[MOST_LAYERS][SURVEY_INTEGRAL + 1];
    if (s->c->output.integrals.count) solver_prepare(s->solver, "integrate", simulation_time(s));
    for (int i = 0; i < s->c->output.integrals.count; i++) {
        solver_set(s->solver, "integrand", i);
        solver_reduce_layers(s->solver, (const char *const[]){"integrate", NULL}, *found, COUNT(*found));
        for (int layer = 0; layer < integral_columns(s->c, &s->c->output.integrals.at[i]); layer++)
            *values++ = square(s->setup.units.length) * found[layer][SURVEY_INTEGRAL];
    }
    return values;
}

// In one layer, or for EACH_LAYER in all.
static double *add_tracer(const Simulation *s, int tracer, int layer, double *values) {
    const double *own = (layer == EACH_LAYER ? s->survey : survey_of_layer(s, layer)) + SURVEY_TRACERS +
                        (size_t)tracer * TRACER_COLUMNS;
    bool has_water = own[TRACER_MOST] > -INFINITY;
    *values++ = mass_unit(setup_of_layer(&s->setup, max_int(layer, 0))) * own[TRACER_MASS];
    *values++ = has_water ? 0 - own[TRACER_LEAST] : 0;
    *values++ = has_water ? own[TRACER_MOST] : 0;
    return values;
}

static double *add_layer(const Simulation *s, int layer, double *values) {
    const double *survey = survey_of_layer(s, layer);
    Totals t = totals_of(setup_of_layer(&s->setup, layer), survey);
    const double own[] = {
        t.mass,          t.kinetic_energy, t.enstrophy,          survey[SURVEY_SPEED] * s->setup.units.speed,
        t.least_density, t.most_density,   t.potential_enstrophy};
    values = (double *)memcpy(values, own, sizeof own) + COUNT(own);
    for (int k = 0; k < s->c->method.tracers; k++)
        if (!s->c->tracers[k].layer) values = add_tracer(s, k, layer, values);
    return values;
}

int diagnostics_of(const Simulation *s, const Budget *budget, double *values) {
    Account account = budget_account(budget, s);
    Totals t = account.totals;
    const double of_any_flow[] = {simulation_given_step(s) > 0 ? s->given_step : s->clock.dt,
                                  t.mass,
                                  t.kinetic_energy,
                                  t.enstrophy,
                                  s->survey[SURVEY_SPEED] * s->setup.units.speed,
                                  t.potential_energy,
                                  t.energy,
                                  t.angular_momentum,
                                  t.least_density,
                                  t.most_density,
                                  budget->work,
                                  budget->drag_loss,
                                  account.viscous_loss,
                                  account.numerical_loss};
    int count = COUNT(of_any_flow);
    memcpy(values, of_any_flow, sizeof of_any_flow);
    if (case_is_shallow(s->c)) values[count++] = t.potential_enstrophy;
    if (case_exchanges_mass(s->c)) {
        values[count++] = budget->source_gain;
        values[count++] = budget->added_mass;
    }
    double *next = values + count;
    for (int k = 0; k < s->c->method.tracers; k++) next = add_tracer(s, k, s->c->tracers[k].layer - 1, next);
    for (int layer = 0; layer < s->c->method.layers; layer++) next = add_layer(s, layer, next);
    return (int)(add_integrals(s, next) - values);
}
