// Finds where a formula changes too fast in time for a step, which sees it only at its ends and its middle.
#pragma once

#include "formula/ranges.h"

typedef struct {
    double impulse; // the largest integral of its size over a few steps
    double missed;  // the most by which so many steps get its integral wrong
    double time;    // of the step that errs most among those
} Pulse;

// Of the program's first result, at the place that is set. The search is bounded, so it can overlook a pulse.
Pulse pulse_find(Program *program, Span times, double step);
// A step that would get it right.
double pulse_resolving_step(Program *program, Span times, double step, Pulse pulse);
