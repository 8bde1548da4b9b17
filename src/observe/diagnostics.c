#include "observe/diagnostics.h"

// Those of output.integrals.
static void integrate(const Simulation *s, double *integrals) {
    solver_prepare(s->solver, "integrate", simulation_time(s));
    for (int i = 0; i < s->c->output.integrals.count; i++) {
        double found[SURVEY_INTEGRAL + 1];
        solver_set(s->solver, "integrand", i);
        solver_reduce(s->solver, (const char *const[]){"integrate", NULL}, found);
        integrals[i] = square(s->setup.units.length) * found[SURVEY_INTEGRAL];
    }
}

int diagnostics_of(const Simulation *s, const Budget *budget, double values[MOST_DIAGNOSTICS]) {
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
    for (const double *own = s->survey + SURVEY_TRACERS; own < s->survey + survey_columns(s->c);
         own += TRACER_COLUMNS) {
        values[count++] = mass_unit(&s->setup) * own[TRACER_MASS];
        bool has_water = own[TRACER_MOST] > -INFINITY;
        values[count++] = has_water ? 0 - own[TRACER_LEAST] : 0;
        values[count++] = has_water ? own[TRACER_MOST] : 0;
    }
    if (s->c->output.integrals.count) integrate(s, values + count);
    return count + s->c->output.integrals.count;
}
