// What long steps would make of a case, judged by the flow on the host. It only informs: no result depends on
// it. Calls are collective.
#pragma once

#include "stepping/steps.h"

// The time that a long step takes, over that of an explicit one. Viscosity slows the explicit step more than
// the long one.
static inline double long_step_cost(const Simulation *simulation) {
    return simulation->setup.method.viscous ? 1.6 : 2.3;
}

// The step that long steps should settle at, in the user's units.
double forecast_long_step(const Simulation *simulation);
// The steps to the end that land on every output time and frame, if they start at `first` and grow to `step`.
double forecast_steps(const Simulation *simulation, double first, double step);
// How many times as fast as its explicit steps long ones would take the whole case. It is 0 where they are no
// choice, and infinite for a fluid at rest that formulas have yet to set in motion.
double forecast_gain(const Simulation *simulation);
// One line that recommends long steps, or nothing if the gain is too small or unknown.
Label label_gain(double gain);
