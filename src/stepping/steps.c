#include "stepping/steps.h"

// The most that the step times the rate of drag may be. The decay is then right to 0.1% in each e-folding.
#define DRAG_PER_STEP 0.25
// The share of a cell that a wave may cross in a step, for a front on dry land to stay sharp.
#define FRONT_COURANT 0.6
// Beyond this product, even a given step yields, as it would blow up.
#define MOST_DRAG_PER_STEP 2.0

double given_step_of(const Case *c, const Setup *setup) {
    return c->step > 0 ? c->step : c->cfl * grid_h(setup->grid) * setup->units.time;
}

double simulation_accurate_step(const Simulation *s) {
    double rate = fmax(s->clock.change_rate, s->clock.implicit_rate),
           of_terms = rate > 0 ? 1 / rate : INFINITY;
    if (s->c->rules < RULES_FOLLOW_DRAG) return s->setup.units.time * of_terms;
    double stirred = s->stirring.field ? stirring_longest_hold(&s->setup) : INFINITY;
    return s->setup.units.time *
           fmin(DRAG_PER_STEP / (s->setup.drag + s->clock.stiffness), fmin(stirred, of_terms));
}

double simulation_inertial_step(const Simulation *s) {
    return s->c->rules < RULES_FOLLOW_ALL ? INFINITY : TURN_PER_STEP / fabs(2 * s->c->rotation);
}

// A turning wall can bring the fluid to its own speed before the next survey.
static double fastest_wave(const Simulation *s, double surveyed) {
    if (method_has_shells(&s->setup.method)) return 1; // their speeds are fixed
    double wall = fastest_wall(&s->setup);
    return wall > 0 ? fmax(surveyed, wall + model_sound_speed(s->setup.method.model, 1)) : surveyed;
}

double simulation_binding_wave(const Simulation *s) {
    return fastest_wave(s, s->survey[SURVEY_PACED_WAVE]);
}

// Shallow water's viscosity grows with its level, which the fastest wave bounds. A layer's does not.
StepRule simulation_rule(const Simulation *s) {
    bool grows =
        case_is_shallow(s->c) && !s->setup.stack && !(s->setup.method.coasts && s->setup.bottom.values);
    return rule_with_decay(s->rule,
                           s->viscous_rate *
                               (grows ? fmax(1, square(fastest_wave(s, s->survey[SURVEY_WAVE])) / 2) : 1));
}

double simulation_explicit_step(const Simulation *s) {
    return fmin(step_for(simulation_rule(s), simulation_binding_wave(s)) * s->setup.units.time,
                simulation_inertial_step(s));
}

double step_with_terms(const Simulation *s, double step) {
    return s->clock.term_rate > 0 ? 1 / (1 / step + s->clock.term_rate / s->setup.units.time) : step;
}

double simulation_stable_step(const Simulation *s) {
    return step_with_terms(s, s->integrator->stable_step(s));
}

double simulation_automatic_step(const Simulation *s) {
    double step = fmin(simulation_stable_step(s), simulation_accurate_step(s));
    if (s->setup.method.coasts)
        step = fmin(step, FRONT_COURANT * grid_h(s->c->grid) / s->survey[SURVEY_WAVE] * s->setup.units.time);
    step = fmin(step, s->integrator->followed_step(s));
    FOR_SAMPLERS(sampler, s, shorten_step) step = sampler->shorten_step(s, step);
    return step;
}

double simulation_given_step(const Simulation *s) {
    bool is_too_long =
        s->given_step * (s->setup.drag + s->clock.stiffness) > MOST_DRAG_PER_STEP * s->setup.units.time;
    return is_too_long && s->c->rules >= RULES_FOLLOW_DRAG ? 0 : s->given_step;
}

double simulation_next_step(const Simulation *s) {
    return simulation_given_step(s) > 0 ? s->given_step : simulation_automatic_step(s);
}

bool simulation_step_is_unstable(const Simulation *s, double step) {
    return STEP_SAFETY * step > simulation_stable_step(s);
}

// A frame yields to an output or the limit if it is all but the same time.
double simulation_stop_after(const Simulation *s, double time, double limit) {
    double stop = fmin(case_next_stop(s->c, time), limit),
           frame = inputs_next_frame(&s->sources.inputs, time);
    return frame < stop && !times_agree(frame, stop) ? frame : stop;
}

// Long enough to make a survey cheap, and short enough to answer a signal soon.
int longest_batch(const Simulation *s, double updates) {
    return (int)fmax(8, fmin(updates / grid_cells(s->c->grid) / method_layers(&s->c->method), 256));
}

double constant_stiffness(const Simulation *s) {
    return s->force && !forcing_has_varying_stiffness(s->force)
               ? forcing_stiffness(s->force)->value * s->setup.units.time
               : 0;
}

int look_ahead(Simulation *s, double step, int count, bool takes_each_stage, double *found) {
    TracerBounds bounds = s->bounds;
    count = solver_send_times(s->solver,
                              &(Steps){simulation_time(s), step / s->setup.units.time, 0, count, &bounds});
    Uses uses = forcing_stiffness(s->force)->uses;
    int rows = takes_each_stage || uses & USES_TIME ? solver_plan(s->solver)->stepper.stages * count
               : uses & USES_STATE                  ? 2
                                                    : 1;
    solver_set(s->solver, "rows_ahead", s->force->times ? rows : 1);
    solver_set(s->solver, "path_steps", s->c->rules >= RULES_FOLLOW_ALL ? count : 0);
    solver_prepare(s->solver, "stiffness", simulation_time(s));
    solver_reduce(s->solver, (const char *const[]){"stiffness", NULL}, found);
    for (int which = 0; which < AHEAD_COLUMNS; which++) found[which] = fmax(found[which], 0);
    s->clock.stiffness = found[AHEAD_STIFFNESS];
    return count;
}
