// Integrals over the surface, and extremes.
#pragma once

#include "analysis/setup.h"

// The integrals of a flow, in the user's units.
typedef struct {
    double mass, kinetic_energy, potential_energy, energy, enstrophy, potential_enstrophy, angular_momentum;
    double viscous_power, least_density, most_density;
} Totals;

// These convert the SURVEY_ columns. A layer has no potential energy of its own, unlike its stack.
Totals totals_of(const Setup *setup, const double *survey);
Totals totals_of_stack(const Setup *setup, double (*of_layers)[MOST_SURVEY_COLUMNS], const double *survey);
// One of the solver's units of mass, in the user's.
double mass_unit(const Setup *setup);
// One of the solver's units of energy, in the user's.
double energy_unit(const Setup *setup);

// Collective. Fills the common maxima among the SURVEY_ columns as a device would, for a flow on the host.
void survey_on_host(const Setup *setup, const Planes *flow, double *survey);
