#include "stepping/stirring.h"

#include "formula/ranges.h"

// The work falls short by a twelfth of the square of the angle through which the Coriolis force turns the
// flow while a draw is held, and by a third of the share that drag and viscosity take from it.
#define MOST_TURN 0.5
#define MOST_DECAY 0.1
#define SHARE_OF_TURN 0.02
// No flow can tell a period below this share of the default one from a shorter one.
#define WHITE_NOISE 0.0625
// A step that reaches less than this share of a period into a draw does so only by round-off.
#define SLIVER 1e-9

double stirring_longest_hold(const Setup *s) {
    double l = s->c->forcing.stirring.degrees.highest;
    return fmin(MOST_TURN / (2 * fabs(s->rotation)), MOST_DECAY / (s->drag + s->tau * l * (l + 1)));
}

// Far shorter than an eddy's turn, so that the flow takes the energy as if it were at rest: the time in which
// sound crosses an eddy. Long steps must not depend on the sound, and take a share of the turn itself.
static double brief_time(const Setup *s, double rate) {
    double l = s->c->forcing.stirring.degrees.highest;
    return method_has_long_steps(&s->method) ? SHARE_OF_TURN / cbrt(rate * l * l) : 2.0 / l;
}

Stirring stirring_of(const Setup *s, uint64_t salt) {
    const Case *c = s->c;
    Degrees degrees = c->forcing.stirring.degrees;
    double rate = c->forcing.stirring.rate * s->units.time / square(s->units.speed);
    double given = c->forcing.stirring.correlation_time,
           usual =
               fmin(brief_time(s, rate), c->rules < RULES_FOLLOW_DRAG ? INFINITY : stirring_longest_hold(s));
    bool is_averaged = c->rules >= RULES_FOLLOW_ALL;
    return (Stirring){.field = random_field_new(s->grid, degrees.lowest, degrees.highest, NULL),
                      .seed = (uint64_t)c->forcing.stirring.seed,
                      .salt = salt,
                      .rate = rate,
                      .period = given > 0 ? fmax(given / s->units.time, is_averaged ? WHITE_NOISE * usual : 0)
                                          : usual,
                      .is_averaged = is_averaged,
                      .drawn = -1};
}

// A step's start and end, in periods.
static Span span_of_step(const Stirring *s, const Steps *steps, int step) {
    return (Span){(steps->origin + step * steps->dt) / s->period,
                  (steps->origin + (step + 1) * steps->dt) / s->period};
}

// The one draw that a step takes, or NaN if it takes the mean of several.
static double draw_of_step(const Stirring *s, const Steps *steps, int step) {
    double middle = floor((steps->origin + (step + 0.5) * steps->dt) / s->period);
    Span span = span_of_step(s, steps, step);
    return s->is_averaged && (span.low < middle - SLIVER || span.high > middle + 1 + SLIVER) ? NAN : middle;
}

// A force a that is held for a time T puts in (a T)^2 / 2. Without means, T is a whole number of steps: those
// of the period, rounded up or down.
static double amplitude(const Stirring *s, double dt) {
    if (s->is_averaged) return sqrt(2 * s->rate / s->period);
    double steps = s->period / dt, fraction = steps - floor(steps);
    return sqrt(2 * s->rate * steps / (dt * (square(steps) + fraction * (1 - fraction))));
}

static void take_draw(Stirring *s, double draw) {
    random_field_draw(s->field, s->seed, hash_bytes(s->salt, &draw, sizeof draw));
}

// Averages the draws that a step spans. The impulse up to any time is then the same, whatever the steps.
static void take_mean(Stirring *s, Span span) {
    RandomField *field = s->field;
    double *mean = NEW(double, field->factor_count);
    for (long long whole = (long long)span.low; (double)whole < span.high; whole++) {
        double draw = (double)whole,
               share = (fmin(draw + 1, span.high) - fmax(draw, span.low)) / (span.high - span.low);
        take_draw(s, draw);
        for (size_t i = 0; i < field->factor_count; i++) mean[i] += share * field->factors[i];
    }
    free(field->factors);
    field->factors = mean;
}

void stirring_advance(Stirring *s, Solver *solver, Steps steps) {
    solver_set(solver, "stirring", amplitude(s, steps.dt));
    bool ends_batch = steps.ends_batch;
    for (int end = steps.first + steps.count; steps.first < end; steps.first += steps.count) {
        double draw = draw_of_step(s, &steps, steps.first);
        for (steps.count = 1;
             steps.first + steps.count < end && draw_of_step(s, &steps, steps.first + steps.count) == draw;)
            steps.count++;
        if (draw != s->drawn) {
            isnan(draw) ? take_mean(s, span_of_step(s, &steps, steps.first)) : take_draw(s, draw);
            solver_give(solver, "draw", s->field->factors, s->field->factor_count);
            solver_run(solver, "stir", steps.origin);
            s->drawn = draw;
        }
        steps.ends_batch = ends_batch && steps.first + steps.count == end;
        solver_advance(solver, steps);
    }
    solver_set(solver, "stirring", 0); // a look ahead is at the other forces
}
