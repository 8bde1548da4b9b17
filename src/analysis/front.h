// A shock that runs into fluid at rest, and what Rankine and Hugoniot predict behind it. In the user's units.
#pragma once

#include "analysis/setup.h"

typedef struct {
    double theta; // in the flow's own frame; NaN if there is no front
    double density_ahead, density_behind, u_behind;
} Front;

// Collective.
Front front_of(const Setup *setup, const Planes *flow);
// The state behind a front of this speed along theta.
Flow rankine_hugoniot(const Setup *setup, double density_ahead, double speed);
