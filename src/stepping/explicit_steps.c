#include "stepping/explicit_steps.h"

#include "stepping/terms.h"

// The most steps in a batch, where the forcing's stiffness can change.
enum { STIFF_BATCH = 16 };

void explicit_steps_prepare(Simulation *s) {
    const Setup *p = &s->setup;
    s->rule = step_rule(&p->method, p->grid, p->tau, p->rotation, p->drag);
    if (method_finds_stress(&p->method)) s->viscous_rate = viscous_rate(&p->method, p->grid, p->tau);
}

double explicit_step_stable(const Simulation *s) {
    return step_for(rule_with_decay(simulation_rule(s), s->clock.stiffness), simulation_binding_wave(s)) *
           s->setup.units.time;
}

int explicit_steps_look_ahead(Simulation *s, Uses uses, int longest, bool takes_each_stage, double *found) {
    int count = uses & ~USES_PLACE ? min_int(longest, STIFF_BATCH) : longest;
    return look_ahead(s, fmax(s->given_step, simulation_automatic_step(s)), count, takes_each_stage, found);
}

void explicit_steps_plan_within(Simulation *s, double target, int longest) {
    double step = simulation_next_step(s);
    if (simulation_given_step(s) > 0) {
        clock_plan_given(&s->clock, target, step, longest);
        return;
    }
    // Batches follow the changes of a stiffness too, but it has a wide margin.
    double pace =
        s->survey[SURVEY_WAVE] * (s->clock.stiffness > 0 ? pow(simulation_explicit_step(s) / step, 0.25) : 1);
    clock_plan_automatic(&s->clock, target, step, pace, longest);
}

void explicit_steps_plan(Simulation *s, double target) {
    int longest = longest_batch(s, method_has_moments(&s->setup.method) ? 3e7 : 1e7);
    double found[AHEAD_COLUMNS];
    s->clock.stiffness = constant_stiffness(s);
    if (simulation_looks_ahead(s))
        longest = explicit_steps_look_ahead(s, forcing_stiffness(s->force)->uses, longest, false, found);
    explicit_steps_plan_within(s, target, terms_longest_batch(s, longest));
}
