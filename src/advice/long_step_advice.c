#include "advice/long_step_advice.h"

#include "advice/force_checks.h"
#include "advice/forecast.h"
#include "stepping/long_steps.h"

#include <float.h>

// Long steps gain little if they are not this many times as fast as explicit ones.
#define LITTLE_GAIN 1.5
// The gain is judged at the end, or after so many steps.
enum { STEPS_TO_JUDGE = 1000 };
// A given step gets a warning from this many times the one that the waves allow.
#define OVERLONG_FOR_WAVES 2.0
// The plan shortens a step for any change of a force that one of its stages sees. So it misses only the
// pulses that steps of this share of its length would.
#define SEEN_SHARE (1.0 / 3)
// The precision times the cells that sound crosses in a step, beyond which the answer changes.
#define ROUND_OFF_IN_PRESSURE 0.1
// Below this Mach number, a surface that is less than this rough has ripples at the scale of the grid, and no
// shock.
#define SLOW_FLOW 0.2
#define PLAIN_JUMP 2.0
#define TO_EXPLICIT "leave out method.integrator"

// Each of these returns whether it has warned.
static bool advise_on_shock(const Simulation *s) {
    if (!(s->survey[SURVEY_ROUGHNESS] > 1)) return false;
    Label when = label_time(case_is_in_si(s->c), s->clock.time);
    if (s->survey[SURVEY_MACH] < SLOW_FLOW && s->survey[SURVEY_ROUGHNESS] < PLAIN_JUMP)
        notice(NOTICE_WARNING,
               "the resolution is too low for the flow's shortest waves at t = %s, which long steps hardly "
               "damp: take a larger grid.n_theta, or " TO_EXPLICIT,
               when.text);
    else
        notice(
            NOTICE_WARNING,
            "the flow has a shock or a jump at t = %s, and long steps leave ripples beside it: " TO_EXPLICIT,
            when.text);
    return true;
}

static bool advise_on_cliffs(const Simulation *s) {
    if (!long_steps_meet_cliffs(s)) return false;
    notice(NOTICE_WARNING,
           "the deepest water is %.3g times as deep as the shallowest, so long steps are stable only up to "
           "twice the explicit step, and gain nothing: " TO_EXPLICIT,
           long_steps_depth_ratio(s));
    return true;
}

// What keeps the step below `worthwhile`; or NULL if it has only not grown yet.
static const char *what_holds_back(const Simulation *s, double worthwhile) {
    if (s->clock.for_waves < worthwhile) return "waves that matter hold the step back";
    if (fmin(simulation_accurate_step(s), long_step_for_periods(s)) < worthwhile ||
        long_steps_follow_force(s))
        return "the forcing holds the step back";
    if (long_step_for(s, 0) < worthwhile) return "rotation or viscosity holds the step back";
    if (long_step_stable(s) < worthwhile) return "the flow is too fast beside its waves";
    if (case_snapshots(s->c) > 2 && s->c->end < worthwhile * case_snapshots(s->c))
        return "the output times cut the steps short";
    return NULL;
}

static bool advise_on_gain(const Simulation *s) {
    const Clock *clock = &s->clock;
    if (s->given_step > 0 || (clock->steps < STEPS_TO_JUDGE && !simulation_is_over(s))) return false;
    double ratio = clock->explicit_steps / clock->steps, enough = LITTLE_GAIN * long_step_cost(s);
    const char *cause =
        ratio < enough ? what_holds_back(s, enough * clock->time / clock->explicit_steps) : NULL;
    if (!cause) return false;
    notice(NOTICE_WARNING,
           "long steps gain %s here, as %s: each goes %.2g times as far as an explicit one, and costs about "
           "%.2g times as much; " TO_EXPLICIT,
           ratio > long_step_cost(s) ? "little" : "nothing", cause, ratio, long_step_cost(s));
    return true;
}

static bool advise_on_waves(const Simulation *s) {
    if (!(s->clock.for_waves > 0 && s->given_step > OVERLONG_FOR_WAVES * s->clock.for_waves)) return false;
    notice(NOTICE_WARNING,
           "the step of %.3g is too long for waves that matter, and damps them; time.step=auto follows them",
           s->given_step);
    return true;
}

static bool advise_on_round_off(const Simulation *s) {
    bool is_single = s->setup.method.precision == PRECISION_SINGLE;
    double crossed = s->clock.dt / s->setup.units.time / grid_h(s->c->grid);
    if (!(crossed * (is_single ? FLT_EPSILON : DBL_EPSILON) > ROUND_OFF_IN_PRESSURE)) return false;
    notice(NOTICE_WARNING,
           "at a %s number of %.2g, round-off spoils the pressure: %sslow the waves down to 1e4 times the "
           "flow's speed, which is as incompressible",
           mach_name(s->c), s->survey[SURVEY_MACH], is_single ? "set method.precision=double, or " : "");
    return true;
}

static void advise_on_pulses(const Simulation *s, double *checked_step) {
    if (s->given_step > 0 || !s->force || !(s->force->program.uses & USES_TIME)) return;
    double step = s->solver ? s->clock.dt : fmin(forecast_long_step(s), case_next_output(s->c, 0));
    if (step > 2 * *checked_step)
        *checked_step = force_check_speed(s, SEEN_SHARE * step, step) ? INFINITY : step;
}

void advise_on_long_steps(const Simulation *s, LongStepAdvised *advised) {
    advised->on_shock = advised->on_shock || advise_on_shock(s);
    advised->on_gain = advised->on_gain || advise_on_cliffs(s) || advise_on_gain(s);
    advised->on_waves = advised->on_waves || advise_on_waves(s);
    advised->on_round_off = advised->on_round_off || advise_on_round_off(s);
    advise_on_pulses(s, &advised->checked_step);
}
