// The extremes of fields over every step, and the time at which a wave arrives. Calls are collective.
#pragma once

#include "stepping/steps.h"

// The fields of their store: the maxima, the minima in the places of variances, and the times. It is empty
// while there is nothing to store.
FieldSet extremes_fields(const Simulation *simulation);
// A plane for each of those, in their order and in the user's units. The caller releases them.
Status extremes_read(const Simulation *simulation, int layer, Planes *extremes);
