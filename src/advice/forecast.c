#include "advice/forecast.h"

#include "analysis/waves.h"
#include "stepping/long_steps.h"

#define WORTH_MENTIONING 3.0
// The top speed of a stirred flow, over its root mean square.
#define STIRRED_PEAK 2.5
// Frames that repeat may be many more, and the rest of the run is then taken to be like this much.
enum { MOST_COUNTED_STOPS = 3000000 };

// The speed at which the drag takes out all that the stirring puts in, or that the run has time to reach.
static double stirred_speed(const Simulation *s) {
    double time = fmin((s->c->end - s->clock.time) / s->setup.units.time, 0.5 / s->setup.drag);
    return s->stirring.field ? STIRRED_PEAK * sqrt(2 * s->stirring.rate * time) : 0;
}

// The rate that long_step_for_rate() takes. A start that is out of balance has yet to make its waves.
static double rate_of_waves(const Simulation *s, Waves w) {
    // No divergent wind has more than half its outflow. Waves that are weak enough are left unresolved.
    double most_in_waves = w.surface + w.outflow / 2;
    if (!(4 * most_in_waves > square(LONG_STEP_CHANGE) * w.flow)) return 0;
    return sqrt((w.outflow + (s->clock.steps == 0 ? fmin(w.pressure, w.acceleration) / 2 : 0)) / w.flow);
}

double forecast_long_step(const Simulation *s) {
    // A stack's fast mode is seldom out of balance, and its slow waves are explicit.
    Waves waves = s->setup.stack ? (Waves){long_step_crossing(s, s->survey[SURVEY_SPEED]) / 2}
                                 : waves_in(&s->setup, &s->flow);
    double stirred = s->clock.steps == 0 ? stirred_speed(s) : 0;
    double crossing = waves.crossing + stirred / grid_h(s->c->grid) +
                      long_step_crossing(s, LONG_STEP_DISSIPATION * fmax(s->survey[SURVEY_SPEED], stirred));
    // Explicit steps draw the stirring so often that it makes sound, which long steps would not.
    double rate = s->stirring.field && s->clock.steps > 0 ? 0 : rate_of_waves(s, waves);
    return fmin(fmin(step_with_terms(s, long_step_for(s, crossing)), simulation_accurate_step(s)),
                fmin(long_step_for_rate(s, rate), long_step_for_periods(s)));
}

double forecast_steps(const Simulation *s, double first, double step) {
    const Case *c = s->c;
    double steps = floor(log(fmax(1, fmin(step, c->end) / first)) / log(LONG_STEP_GROWTH)), time = 0;
    for (int stops = 0; time < c->end; stops++) {
        if (stops == MOST_COUNTED_STOPS) return ceil(steps * c->end / time);
        double next = simulation_stop_after(s, time, INFINITY);
        steps += fmax(1, ceil((next - time) / step - 1e-6));
        time = next;
    }
    return steps;
}

double forecast_gain(const Simulation *s) {
    const Method *m = &s->setup.method;
    if (!method_has_explicit_moments(m) || s->c->method.stress == STRESS_RELAXED || m->coasts ||
        !method_has_dissipation(m) || s->given_step > 0 || s->survey[SURVEY_MACH] > LONG_STEP_MACH ||
        s->c->grid.n_phi == 1 || case_has_open_edges(s->c) ||
        case_check_solved_grid(s->c->grid, "") != STATUS_OK)
        return 0;
    if (s->clock.steps == 0 && s->survey[SURVEY_SPEED] == 0 && case_has_force(s->c, 0, FORCE_DRAG))
        return INFINITY;
    double step = simulation_automatic_step(s);
    return forecast_steps(s, step, step) /
           (long_step_cost(s) * forecast_steps(s, step, forecast_long_step(s)));
}

Label label_gain(double gain) {
    if (!(gain >= WORTH_MENTIONING && gain < INFINITY)) return (Label){""};
    double digit = pow(10, floor(log10(gain)));
    return label(
        "this flow is slow beside its waves, so method.integrator=semi-implicit should be about %.0f "
        "times as fast",
        digit * round(gain / digit));
}
