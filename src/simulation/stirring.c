#include "simulation/stirring.h"

#include <math.h>

// The work falls short by a twelfth of the square of the angle through which the Coriolis force turns the
// flow while a draw is held, and by a third of the share that drag and viscosity take from it.
#define MOST_TURN 0.5
#define MOST_DECAY 0.1
#define SHARE_OF_TURN 0.02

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

Stirring stirring_of(const Setup *s, uint64_t salt, bool has_first_rules) {
    const Case *c = s->c;
    Degrees degrees = c->forcing.stirring.degrees;

    double rate = c->forcing.stirring.rate * s->units.time / square(s->units.speed);
    double given = c->forcing.stirring.correlation_time,
           usual = fmin(brief_time(s, rate), has_first_rules ? INFINITY : stirring_longest_hold(s));
    return (Stirring){.field = random_field_new(s->grid, degrees.lowest, degrees.highest, NULL),
                      .seed = (uint64_t)c->forcing.stirring.seed,
                      .salt = salt,
                      .rate = rate,
                      .period = given > 0 ? given / s->units.time : usual,
                      .drawn = -1};
}

static double draw_of_step(const Stirring *s, const Steps *steps, int step) {
    return floor((steps->origin + (step + 0.5) * steps->dt) / s->period);
}

// A force a that is held for n steps puts in (a n dt)^2 / 2, and n is the period's steps rounded up or down.
static double amplitude(const Stirring *s, double dt) {
    double steps = s->period / dt, fraction = steps - floor(steps);
    return sqrt(2 * s->rate * steps / (dt * (square(steps) + fraction * (1 - fraction))));
}

void stirring_advance(Stirring *s, Solver *solver, Steps steps) {
    steps.stirring = amplitude(s, steps.dt);
    for (int end = steps.first + steps.count; steps.first < end; steps.first += steps.count) {
        double draw = draw_of_step(s, &steps, steps.first);
        for (steps.count = 1;
             steps.first + steps.count < end && draw_of_step(s, &steps, steps.first + steps.count) == draw;)
            steps.count++;
        if (draw != s->drawn) {
            random_field_draw(s->field, s->seed, hash_bytes(s->salt, &draw, sizeof draw));
            solver_stir(solver);
            s->drawn = draw;
        }
        solver_advance(solver, steps);
    }
}
