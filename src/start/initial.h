// The flow that a case starts from.
#pragma once

#include "analysis/setup.h"

// Refuses a force that is not finite, and formulas that an axisymmetric grid cannot hold.
Status check_formulas(const Case *c);
// Collective. Fills this rank's rings in the solver's units, and scales the setup to the mean density.
Status initial_flow(Setup *setup, Planes *flow);

typedef struct {
    double speed, wave, density; // the largest of each
} Extremes;

// Collective.
Extremes flow_extremes(const Setup *setup, const Planes *flow);
