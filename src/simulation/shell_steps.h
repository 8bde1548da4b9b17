// How a force bears on the step and the dissipation of the shells.
#pragma once

#include "simulation/simulation.h"

// The longest stable step, in the user's units.
double shell_step_stable(const Simulation *simulation);
// The case's factor, or as much more as the batch's force needs.
double shell_dissipation(const Simulation *simulation);
// Whether the force is so strong that even full upwinding would let noise grow.
bool shells_are_pushed_too_hard(const Simulation *simulation);
