// Time means. Each batch of steps is sampled from end to end, and its samples are weighted so as to integrate
// the polynomials of fifth degree through them. No step is changed for that. Calls are collective.
#pragma once

#include "stepping/steps.h"

// The output's fields and their variances. The stream function's is not found.
FieldSet means_fields(const Setup *setup);
// A plane for each of those, in their order and in the user's units. The caller releases them.
Status means_read(const Simulation *simulation, int layer, Planes *means);
