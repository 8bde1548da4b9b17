// The length of a long step, which follows the flow unless waves that matter hold it back: see "Long steps"
// in docs/method.md. Steps are in the user's units, and go by the last survey. Calls are collective.
#pragma once

#include "simulation/simulation.h"

// The most steps between two looks at the flow.
enum { LONG_BATCH = 4 };

// The step that the flow, rotation, viscosity and drag leave stable, for a rate at which the flow crosses a
// cell.
double long_step_for(const Simulation *simulation, double crossing);
double long_step_stable(const Simulation *simulation);
// The longest that the waves allow now. The first is the explicit step.
double long_step_for_waves(const Simulation *simulation);
// The step for waves that change the surface at this rate, by the measure of their share in the flow.
double long_step_for_rate(const Simulation *simulation, double rate);
// Whether the depth varies too much for steps far beyond the explicit one.
bool long_steps_meet_cliffs(const Simulation *simulation);

// After the survey that follows a batch.
void long_steps_judge_waves(Simulation *simulation);
// Plans a batch of at most `longest` steps, none of which passes `target`.
void long_steps_plan(Simulation *simulation, double target, int longest);
