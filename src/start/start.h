// From a case to its first fields. Calls are collective.
#pragma once

#include "start/balance.h"
#include "start/inputs.h"

// What formulas look up. The setup points at it, so it must not be moved, and must outlive the setup's
// formulas.
typedef struct {
    Inputs inputs;
    Balance *balances[MOST_LAYERS];
} Sources;

// Reads the inputs, gives the setup its lookup and its layers, and checks the formulas.
Status start_prepare(Setup *setup, Sources *sources);
void sources_release(Sources *sources);
// For a run that goes on: scales the setup to the mean density of each layer, and with coasts to its mean
// bottom. It leaves the flow at rest.
Status start_again_at(Setup *setup, Sources *sources, Planes *flow, const double *mean_densities,
                      double mean_bottom);
// Fills this rank's rings in the solver's units, and scales the setup to their mean density.
Status start_flow(Setup *setup, Sources *sources, Planes *flow);
