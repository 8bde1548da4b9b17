#include "stepping/stack_steps.h"

#include "stepping/terms.h"

// Long steps take the top speed themselves.
void stack_steps_take_speeds(Simulation *s) {
    s->clock.inner_speed = simulation_inner_speed(s), s->clock.outer_speed = sqrt(s->survey[STACK_OUTER]);
    if (!method_has_long_steps(&s->setup.method)) s->clock.top_speed = s->survey[SURVEY_SPEED];
}

void stack_steps_begin(Simulation *s) {
    double slow = s->clock.top_speed + s->clock.inner_speed;
    solver_set(s->solver, "top_speed", slow);
    solver_set(s->solver, "inner_speed", s->clock.inner_speed);
    solver_set(s->solver, "per_outer_speed", 1 / s->clock.outer_speed);
    terms_set_speed(s, slow);
}
