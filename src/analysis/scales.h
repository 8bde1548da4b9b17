// At which scales a flow varies: the integral of (rho - 1)^2 + u^2, degree by degree, in the solver's units.
#pragma once

#include "analysis/setup.h"

enum { HIGHEST_SCALE = 1023 };

typedef struct {
    double of_degree[HIGHEST_SCALE + 1];
    double rigid; // a rigid rotation, which has no scale
} Scales;

// The degree of the shortest waves that the rings resolve.
int scales_highest(Grid grid);
// Collective. Raises each degree to what this flow has. Without spherical harmonics, as on any other surface,
// all of it goes to the degree of the root mean square wavenumber.
void scales_include(Scales *scales, const Setup *setup, const Planes *flow);
