// What a stack's steps need under either integrator: the speeds that its dissipation goes by.
#pragma once

#include "stepping/state.h"

// Before a batch is planned, from the last survey. They then hold through the batch.
void stack_steps_take_speeds(Simulation *simulation);
// Gives them to the solver, after the integrator's own numbers.
void stack_steps_begin(Simulation *simulation);
