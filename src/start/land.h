// Whether a start has coasts, and its scales if it has. Calls are collective.
#pragma once

#include "analysis/setup.h"

// From a flow in the user's units, it settles the setup's coasts and method, and finds the mean density: that
// of the wet cells.
Status land_survey(Setup *setup, const Planes *flow, double *mean_density);
// For a scaled setup with its bottom: the mean height of that under the cells that are wet.
double land_mean_bottom(const Setup *setup, const Planes *flow);
// Sets the velocity of the dry cells to 0, in a flow in the solver's units.
void land_stop_dry_cells(const Setup *setup, Planes *flow);
