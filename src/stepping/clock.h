// Which steps a run takes, in the user's units. Steps come in batches of one length, which is chosen from
// the flow at the batch's start. Nothing here depends on wall time, or on where a batch is paused.
#pragma once

#include "kernels/interface/fields.h"

#include <stdbool.h>

// All are doubles, so that one table stores them in a checkpoint.
typedef struct {
    double time, steps;
    double origin, dt, count, done, finish; // the batch: it goes from origin to finish
    double anchor, since_anchor;            // a given step counts from here, so that no error adds up
    double length, wave;                    // the steps allowed in the last batch, and the wave that set them
    double stiffness;                       // of the forcing within the batch, in the solver's units
    double push;                            // and with shells its largest acceleration, but for the stirring
    double caution;                         // 1, and less after each blow-up
    double samples, averaged; // of the time means so far: their number, and the sum of their weights
    double leg, ridden; // the steps in a leg of the particles, and the time at which their last one ended
    // These are of a case's own terms. Their rates are the inverses of the steps that their stability, their
    // slow changes and the error of their implicit parts allow.
    double term_rate, change_rate, implicit_rate;
    double looked, look_gap;         // the step at which the first two were found, and for how many they hold
    double peak_momentum;            // its largest root mean square so far
    double inner_speed, outer_speed; // of a stack's waves, in the batch; it has a top speed too
                                     // These are of long steps. Only the first three are in the user's units.
    double allowed;                  // what the last plan would have let the step be
    double for_waves;                // the longest step that the waves allow; 0 before the first
    double explicit_steps;           // that would have covered the time so far
    double top_speed, lift;       // of the batch; the second is its waves' speed squared, less that at rest
    double peak_speed, peak_push; // the highest so far, of the flow and of the forcing's acceleration
    double fit[MOST_FIT_TERMS * (MOST_FIT_TERMS + 1) / 2]; // the normal matrix of the harmonics so far
} Clock;

static inline bool clock_needs_plan(const Clock *clock) {
    return clock->done >= clock->count;
}

// The time after so many steps of the batch.
static inline double clock_time_at(const Clock *clock, double done) {
    return done >= clock->count ? clock->finish : clock->origin + done * clock->dt;
}

// These plan a batch of at most `longest` steps, none of which passes `target`.
void clock_plan_automatic(Clock *clock, double target, double allowed, double wave, int longest);
void clock_plan_given(Clock *clock, double target, double dt, int longest);
// Plans a batch of long steps, which keep their length where they can, as a change means factoring the solve
// again.
void clock_plan_held(Clock *clock, double target, double allowed, int longest);
void clock_tick(Clock *clock, int steps);
void clock_drop_plan(Clock *clock);
