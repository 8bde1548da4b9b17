// The distribution of the shells' velocities at the probes.
#pragma once

#include "stepping/steps.h"

// The number of directions. They are evenly spaced, from the south towards the east.
static inline int distribution_directions(const Method *method) {
    return 4 * method->harmonics;
}

// Collective. Fills [shell][direction][probe], in the user's units.
Status distribution_at_probes(const Simulation *simulation, double *values);
