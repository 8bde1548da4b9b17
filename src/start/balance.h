// The depth, or the density, in nonlinear balance with the initial wind, at the mean that the case gives.
// Calls that take a setup are collective.
#pragma once

#include "analysis/setup.h"

typedef struct Balance Balance;

// One for each layer. The wind is in the user's units.
Status balances_new(const Setup *setup, const Planes *flow, Balance **balances);
void balance_release(Balance *balance);
// A tilted start has the place `own` at the cell.
double balance_at(Balance *balance, Place own, Place cell);
// Sets the setup's layer to the wind that the Coriolis force holds against the flow's pressure, but for near
// the equator.
void set_geostrophic_wind(const Setup *setup, const Planes *flow);
