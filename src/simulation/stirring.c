#include "simulation/stirring.h"

#include <math.h>

Stirring stirring_of(const Setup *s) {
    const Case *c = s->c;
    if (!(c->forcing.stirring.rate > 0)) return (Stirring){0};
    Degrees degrees = c->forcing.stirring.degrees;
    // By default far shorter than an eddy's turn, so that the flow takes the energy as if it were at rest.
    double given = c->forcing.stirring.correlation_time,
           period = given > 0 ? given / s->units.time : 2.0 / degrees.highest;
    return (Stirring){random_field_new(s->grid, degrees.lowest, degrees.highest, NULL),
                      (uint64_t)c->forcing.stirring.seed,
                      c->forcing.stirring.rate * s->units.time / square(s->units.speed), period, -1};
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
            random_field_draw(s->field, s->seed, hash_bytes(0, &draw, sizeof draw));
            solver_stir(solver);
            s->drawn = draw;
        }
        solver_advance(solver, steps);
    }
}
