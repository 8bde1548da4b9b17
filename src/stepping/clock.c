#include "stepping/clock.h"

#include <math.h>

// Changes of the fastest wave over a batch, below which batches grow and above which they shrink.
#define STEADY 0.015
#define UNSTEADY 0.04
// A held step changes if it can grow by this factor.
#define WORTH_GROWING 1.1
// A remainder of less than this many steps is round-off.
#define SLIVER 1e-6

static void begin_batch(Clock *c, double dt, double count, double finish) {
    c->origin = c->time;
    c->dt = dt;
    c->count = count;
    c->done = 0;
    c->finish = finish;
}

void clock_plan_automatic(Clock *c, double target, double allowed, double wave, int longest) {
    double change = fabs(wave - c->wave) / wave;
    if (change < STEADY && c->count >= c->length) c->length *= 2;
    if (change > UNSTEADY) c->length = floor(c->length * STEADY / change);
    c->length = fmax(1, fmin(c->length, longest));
    c->wave = wave;
    double steps = ceil((target - c->time) / (c->caution * allowed)), dt = (target - c->time) / steps;
    begin_batch(c, dt, fmin(steps, c->length), steps <= c->length ? target : c->time + c->length * dt);
    c->anchor = c->finish;
    c->since_anchor = 0;
}

void clock_plan_held(Clock *c, double target, double allowed, int longest) {
    allowed *= c->caution;
    double left = target - c->time, held = c->dt > 0 ? round(left / c->dt) : 0,
           fewest = fmax(1, ceil(left / allowed - SLIVER));
    bool stays = fewest <= held && held <= WORTH_GROWING * fewest && fabs(left / c->dt - held) < SLIVER;
    double steps = stays ? held : fewest, dt = stays ? c->dt : left / steps;
    c->length = longest;
    begin_batch(c, dt, fmin(steps, longest), steps <= longest ? target : c->time + longest * dt);
    c->anchor = c->finish;
    c->since_anchor = 0;
}

void clock_plan_given(Clock *c, double target, double dt, int longest) {
    double total = (target - c->anchor) / dt, whole = floor(total + SLIVER),
           count = fmin(whole - c->since_anchor, longest);
    c->since_anchor += fmax(count, 0);
    c->length = longest;
    if (count < 1)
        begin_batch(c, target - c->time, 1, target);
    else
        begin_batch(c, dt, count,
                    total - c->since_anchor < SLIVER ? target : c->anchor + c->since_anchor * dt);
    if (c->finish < target && c->since_anchor < 1 / SLIVER) return;
    c->anchor = c->finish;
    c->since_anchor = 0;
}

void clock_tick(Clock *c, int steps) {
    c->done += steps;
    c->steps += steps;
    c->time = clock_time_at(c, c->done);
}

void clock_drop_plan(Clock *c) {
    c->count = c->done = c->since_anchor = c->length = 0;
    c->anchor = c->time;
}
