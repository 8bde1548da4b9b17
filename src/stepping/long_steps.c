#include "stepping/long_steps.h"

#include "analysis/growth.h"
#include "method/filter.h"
#include "stepping/terms.h"

#include <float.h>

// Beyond this ratio of the depths, noise grows at more than so many explicit steps.
#define CLIFF_RATIO 3.0
#define CLIFF_STEPS 2.0
// A force may change by this share of its peak in a step; or by more, if that over a step is this share of
// the flow's speed at most.
#define SMOOTH_FORCE 0.25
#define NEGLIGIBLE_IMPULSE 1e-3
// A periodic force is never negligible, as its answer is what a run is for. A step may take it through this
// angle, and a tracer's source, which drives no waves, through the second.
#define FORCE_TURN 0.3
#define SOURCE_TURN 1.0
// Such a force keeps up standing waves, whose surface is still at their turning points. So the step for the
// waves may then grow only by this factor from one step to the next.
#define GROWTH_UNDER_TIDES 1.02
// The square of the implicit waves' speed exceeds the true one's by so many times the top speed's. It is
// chosen between the bounds, and held while it stays within them.
#define LEAST_LIFT 4.0
#define CHOSEN_LIFT 4.3
#define MOST_LIFT 5.0
// A top speed that changes by more than this share in a batch is looked at after each step.
#define UNSTEADY 0.1

// They are measured against the default method without viscosity.
void long_steps_prepare(Simulation *s) {
    const Setup *p = &s->setup;
    Method plain = method_resolved((Method){.polar_filter = p->method.polar_filter}, 0, grid_h(p->grid));
    s->rule = step_rule(&plain, p->grid, 0, p->rotation, p->drag);
}

// The cells that a step may cross. Any flow allows the first. By the symbol of a uniform one, a slow flow
// allows 1.73 at its own speed, to which the dissipation's adds.
#define SAFE_CELLS 1.4
#define MOST_CELLS 1.85
#define CELLS_AT_OWN_SPEED 1.68
#define SLOW_MACH 0.3
#define FAST_MACH 0.34
// It gets more only where the step's own error is small: within this mean strain and this share of the waves'
// step, and without implicit terms of the case's own.
#define MOST_STRAIN 0.08
#define SHARE_OF_WAVES 0.5

static double cells_in_step(const Simulation *s, double crossing) {
    const Setup *p = &s->setup;
    if (p->method.has_old_limits || p->stack || s->clock.implicit_rate > 0) return SAFE_CELLS;
    double slow = fmin(MOST_CELLS, CELLS_AT_OWN_SPEED * (1 + p->method.dissipation)),
           share = fmin(1, (FAST_MACH - s->survey[SURVEY_MACH]) / (FAST_MACH - SLOW_MACH)),
           accurate = fmin(MOST_STRAIN / sqrt(s->survey[SURVEY_SLOPE] / p->area),
                           SHARE_OF_WAVES * s->clock.for_waves / p->units.time);
    return fmax(SAFE_CELLS, fmin(SAFE_CELLS + share * (slow - SAFE_CELLS), accurate * crossing));
}

double long_step_for(const Simulation *s, double crossing) {
    const Setup *p = &s->setup;
    StepRule rule =
        long_step_rule(&p->method, p->grid, p->tau, p->rotation, p->drag, cells_in_step(s, crossing));
    if (p->stack)
        rule = rule_with_stack(rule, p->grid, simulation_inner_speed(s), p->rotation, p->method.polar_filter);
    double step = step_for(rule_with_decay(rule, s->clock.stiffness + features_decay_rate(p)), crossing) *
                  p->units.time;
    return long_steps_meet_cliffs(s) ? fmin(step, CLIFF_STEPS * simulation_explicit_step(s)) : step;
}

double long_step_crossing(const Simulation *s, double speed) {
    Grid grid = s->setup.grid;
    return speed * (1 / grid_h(grid) + 1 / filter_least_width(grid, s->setup.method.polar_filter));
}

double long_steps_depth_ratio(const Simulation *s) {
    return s->setup.stack ? s->survey[STACK_DEEPEST] / -s->survey[STACK_SHALLOWEST]
                          : (1 + s->survey[SURVEY_THICKEST]) / (1 - s->survey[SURVEY_THINNEST]);
}

bool long_steps_meet_cliffs(const Simulation *s) {
    return case_is_shallow(s->c) && long_steps_depth_ratio(s) > CLIFF_RATIO;
}

// The survey has taken the dissipation of the last batch, which a faster flow will exceed.
double long_step_stable(const Simulation *s) {
    double more = s->setup.method.dissipation * fmax(0, s->survey[SURVEY_SPEED] - s->clock.top_speed);
    double along_walls =
        fastest_wall(&s->setup) / filter_least_width(s->setup.grid, s->setup.method.polar_filter);
    return long_step_for(s, fmax(s->survey[SURVEY_CROSSING], along_walls) + long_step_crossing(s, more));
}

double long_step_for_rate(const Simulation *s, double rate) {
    return fmax(simulation_explicit_step(s), LONG_STEP_CHANGE * s->setup.units.time / rate);
}

double long_step_for_waves(const Simulation *s) {
    return fmax(simulation_explicit_step(s), fmin(s->clock.for_waves, LONG_STEP_GROWTH * s->clock.allowed));
}

static double frequency_of(const Simulation *s, int from, int to) {
    return case_force_frequency(s->c, from, to, s->clock.time, simulation_explicit_step(s));
}

double long_step_for_periods(const Simulation *s) {
    double of_sources = s->c->rules >= RULES_OWN_DEPTH ? frequency_of(s, FORCE_TRACER, MOST_RESULTS) : 0;
    return fmax(simulation_explicit_step(s),
                fmin(FORCE_TURN / frequency_of(s, 0, FORCE_TRACER), SOURCE_TURN / of_sources));
}

double long_step_followed(const Simulation *s) {
    return fmin(long_step_for_waves(s), long_step_for_periods(s));
}

bool long_steps_follow_force(const Simulation *s) {
    return simulation_looks_ahead(s) &&
           s->clock.allowed < 0.9 * fmin(long_step_stable(s), s->clock.for_waves);
}

void long_steps_begin_survey(Simulation *s) {
    solver_set(s->solver, "least_speed",
               s->setup.method.dissipation * (s->clock.top_speed + simulation_inner_speed(s)));
    if (s->setup.stack) solver_set(s->solver, "rough_speed", simulation_inner_speed(s));
}

void long_steps_judge_waves(Simulation *s) {
    Clock *clock = &s->clock;
    double sound = square(model_sound_speed(s->setup.method.model, 1 + s->survey[SURVEY_DEEPEST]));
    double change = sound * s->survey[SURVEY_CHANGE],
           flow = sound * s->survey[SURVEY_SWELL] + s->survey[SURVEY_MOMENTUM];
    // A wave that is long beside the radius of deformation turns faster than its surface shows.
    double inertia =
               square(2 * s->setup.rotation * LONG_STEP_CHANGE / TURN_PER_STEP) * s->survey[SURVEY_MOMENTUM],
           gravity = sound * s->survey[SURVEY_SLOPE];
    if (gravity > 0) change *= 1 + inertia / gravity;
    double rate = change > 0 ? sqrt(change / flow) * s->setup.units.time / clock->dt : 0;
    bool remembers = clock->for_waves > 0 && frequency_of(s, 0, FORCE_TRACER) > 0;
    double most = remembers ? clock->for_waves * pow(GROWTH_UNDER_TIDES, clock->count) : INFINITY;
    clock->for_waves = fmin(fmin(long_step_for_rate(s, rate), most), DBL_MAX);
    double explicit_rate = 1 / step_with_terms(s, simulation_explicit_step(s)) +
                           implicit_rate_avoided(&s->setup) / s->setup.units.time;
    clock->explicit_steps += clock->count * clock->dt * explicit_rate;
    terms_judge_long_steps(s);
}

// Shortens the step until the forcing is smooth over it, and gives the clock the forcing's stiffness there.
static double follow_forcing(Simulation *s, double step, int *count) {
    Clock *clock = &s->clock;
    double unit = s->setup.units.time, found[AHEAD_COLUMNS];
    for (;;) {
        *count = look_ahead(s, step, *count, true, found);
        double peak = fmax(clock->peak_push, found[AHEAD_PUSH]), jerk = found[AHEAD_JERK];
        double share = fmax(SMOOTH_FORCE * peak / jerk,
                            sqrt(NEGLIGIBLE_IMPULSE * clock->peak_speed / (jerk * (step / unit))));
        if (!(share < 1) || step <= simulation_explicit_step(s) || s->given_step > 0) {
            if (isfinite(peak)) clock->peak_push = peak;
            return step;
        }
        // The change may lie in a later step of the batch.
        if (*count == 1) step = fmax(simulation_explicit_step(s), 0.9 * fmax(share, 0.25) * step);
        *count = 1;
    }
}

static void choose_lift(Simulation *s, bool keeps_factors) {
    double depth = case_is_shallow(s->c) ? 2 * s->survey[SURVEY_DEEPEST] : 0,
           speed = square(s->survey[SURVEY_SPEED]);
    double lift = s->clock.lift - depth;
    if (!keeps_factors || lift < LEAST_LIFT * speed || lift > MOST_LIFT * speed)
        s->clock.lift = depth + CHOSEN_LIFT * speed;
    s->clock.top_speed = s->survey[SURVEY_SPEED];
}

void long_steps_plan(Simulation *s, double target) {
    Clock *clock = &s->clock;
    if (!simulation_looks_ahead(s)) clock->stiffness = constant_stiffness(s);
    double speed = s->survey[SURVEY_SPEED], before = clock->dt;
    bool is_unsteady = LONG_BATCH * fabs(speed - clock->top_speed) > UNSTEADY * speed * fmax(1, clock->count);
    clock->peak_speed = fmax(clock->peak_speed, speed);
    double step = simulation_next_step(s), followed = step;
    bool is_held_back = s->given_step == 0 && step >= long_step_for_waves(s) && step < target - clock->time;
    int count = is_unsteady || is_held_back || clock->for_waves == 0 ? 1 : terms_longest_batch(s, LONG_BATCH);
    if (simulation_looks_ahead(s)) {
        double within = fmin(step, target - clock->time), smooth = follow_forcing(s, within, &count);
        followed = fmin(smooth < within ? smooth : step, simulation_next_step(s));
    }
    clock->allowed = followed;
    if (simulation_given_step(s) > 0)
        clock_plan_given(clock, target, s->given_step, count);
    else
        clock_plan_held(clock, target, followed, count);
    choose_lift(s, clock->dt == before);
}

// The matrices are factored anew if the step or the waves' speed has changed.
void long_steps_begin(Simulation *s) {
    double step = solver_plan(s->solver)->stepper.implicit * (s->clock.dt / s->setup.units.time);
    double speed_squared = (case_is_shallow(s->c) ? 2 : 1) + s->clock.lift,
           kappa = square(step) * speed_squared;
    terms_begin_long_steps(s, step, step != solver_number(s->solver, "implicit_step"));
    solver_set(s->solver, "top_speed", s->clock.top_speed);
    solver_set(s->solver, "lift", s->clock.lift);
    solver_set(s->solver, "implicit_step", step);
    solver_set(s->solver, "push", step * speed_squared);
    if (kappa == solver_number(s->solver, "kappa")) return;
    solver_set(s->solver, "kappa", kappa);
    solver_launch(s->solver, "factor_waves");
}
