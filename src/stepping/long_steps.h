// The length of a long step, which follows the flow unless waves that matter hold it back: see "Long steps"
// in docs/method.md. Steps are in the user's units, and go by the last survey. Calls are collective.
#pragma once

#include "stepping/steps.h"

// The most steps between two looks at the flow.
enum { LONG_BATCH = 4 };
// In one step the surface may change by this share of the flow, and a step may be so many times the last.
#define LONG_STEP_CHANGE 0.05
#define LONG_STEP_GROWTH 1.5
// Long steps are stable up to this Mach number.
#define LONG_STEP_MACH 0.8

// The rate at which a speed along both axes crosses the narrowest cell.
double long_step_crossing(const Simulation *simulation, double speed);
// The step that the flow, rotation, viscosity, drag and cliffs leave stable, for a rate at which the flow
// crosses a cell.
double long_step_for(const Simulation *simulation, double crossing);
double long_step_stable(const Simulation *simulation);
// The longest step that the waves allow now. A run's first is the explicit step.
double long_step_for_waves(const Simulation *simulation);
// The step for waves that change the surface at this rate, by the measure of their share in the flow.
double long_step_for_rate(const Simulation *simulation, double rate);
// The longest step that follows the periodic forces and sources.
double long_step_for_periods(const Simulation *simulation);
// The greatest depth over the least, and whether that is too much for steps far beyond the explicit one.
double long_steps_depth_ratio(const Simulation *simulation);
bool long_steps_meet_cliffs(const Simulation *simulation);
// Whether the last plan was shortened for a force that changes.
bool long_steps_follow_force(const Simulation *simulation);

// These are the calls of its Integrator.
void long_steps_prepare(Simulation *simulation);
double long_step_followed(const Simulation *simulation);
void long_steps_plan(Simulation *simulation, double target);
void long_steps_begin(Simulation *simulation);
void long_steps_begin_survey(Simulation *simulation);
void long_steps_judge_waves(Simulation *simulation);
