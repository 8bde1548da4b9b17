#include "stepping/shell_steps.h"

#include "stepping/explicit_steps.h"

// The peak of the stirring's acceleration, over its root mean square.
#define STIRRED_PEAK 3.0
// Noise grows on the fastest shell unless the dissipation factor is this many times h |a|.
#define DISSIPATION_PER_PUSH 2.0

double shell_step_stable(const Simulation *s) {
    double stirred = s->stirring.field ? STIRRED_PEAK * sqrt(2 * s->stirring.rate / s->stirring.period) : 0;
    StepRule rule = rule_with_push(rule_with_decay(s->rule, s->clock.stiffness), &s->setup.method,
                                   s->clock.push + stirred);
    return step_for(rule, 1) * s->setup.units.time;
}

static double needed_dissipation(const Simulation *s) {
    return DISSIPATION_PER_PUSH * grid_h(s->c->grid) * s->clock.push;
}

void shell_steps_plan(Simulation *s, double target) {
    int longest = longest_batch(s, 2e8 / method_values(&s->setup.method));
    s->clock.stiffness = constant_stiffness(s);
    s->clock.push = s->setup.drag * s->survey[SURVEY_SPEED];
    if (simulation_looks_ahead(s)) {
        double found[AHEAD_COLUMNS];
        longest = explicit_steps_look_ahead(s, s->force->program.uses, longest, true, found);
        s->clock.push = found[AHEAD_PUSH];
    }
    explicit_steps_plan_within(s, target, longest);
}

void shell_steps_begin(Simulation *s) {
    solver_set(s->solver, "dissipation", fmax(s->setup.method.dissipation, fmin(needed_dissipation(s), 1)));
}

bool shells_are_pushed_too_hard(const Simulation *s) {
    return needed_dissipation(s) > 1;
}
