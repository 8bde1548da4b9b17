// The explicit steps of the shells, and how a force bears on them and on the dissipation: see Integrator.
#pragma once

#include "stepping/steps.h"

double shell_step_stable(const Simulation *simulation);
void shell_steps_plan(Simulation *simulation, double target);
// Sets the case's dissipation, or as much more as the batch's force needs.
void shell_steps_begin(Simulation *simulation);
// Whether the force is so strong that even full upwinding would let noise grow.
bool shells_are_pushed_too_hard(const Simulation *simulation);
