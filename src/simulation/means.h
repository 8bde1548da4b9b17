// Time means. Each batch of steps is sampled from end to end, and its samples are weighted so as to integrate
// the polynomials of fifth degree through them. No step is changed for that. Calls are collective.
#pragma once

#include "simulation/simulation.h"

// The next step of the batch, counted from its start and after this one, that has a sample; or infinity.
double means_next_step(const Simulation *simulation);
// Takes the sample that is due at this step, if there is one.
void means_sample(Simulation *simulation);

// The output's fields and their variances. The stream function's is not found.
FieldSet means_fields(const Setup *setup);
// A plane for each of those, in their order and in the user's units. The caller releases them.
Status means_read(const Simulation *simulation, Planes *means);
