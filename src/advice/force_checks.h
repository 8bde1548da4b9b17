// What can go wrong with a force by formulas. Calls are collective, and do nothing for a case without one.
#pragma once

#include "stepping/steps.h"

// Refuses a force that single precision cannot hold.
Status force_check_range(const Simulation *simulation);
// Warns of a formula that changes too fast for steps of the length `spacing`, in what is left of the run, and
// returns whether it has. `step` is the length that the warning names.
bool force_check_speed(const Simulation *simulation, double spacing, double step);
// The key of a formula that is not finite at a stage of the step from `time`, or empty.
Label force_not_finite(const Simulation *simulation, double time, double step);
// Refuses a force that is not finite for the flow on the host, and gives the clock its stiffness there.
Status force_check_now(Simulation *simulation);
