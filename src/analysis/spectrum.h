// Flows by spherical-harmonic degree.
#pragma once

#include "analysis/setup.h"

// Whether the grid is the whole sphere's, and this build can transform it.
bool has_harmonics(Grid grid);

// A vector at a cell, or a scalar as its first component.
typedef Tangent (*CellValue)(const Setup *setup, const Planes *flow, int ring, int column);
// What is known of each degree. A scalar has only the first, and the last three are of the rotational part.
enum {
    SPECTRUM_DIVERGENT,
    SPECTRUM_ROTATIONAL,
    SPECTRUM_ZONAL,
    SPECTRUM_ENERGY_FLUX,
    SPECTRUM_ENSTROPHY_FLUX,
    SPECTRUM_PARTS
};
typedef double Degree[SPECTRUM_PARTS];

// Collective. The leader adds to so many parts of the degrees from 0 to the highest, for the integral of the
// square.
void power_by_degree(const Setup *setup, const Planes *flow, CellValue value, int parts, int highest,
                     Degree *degrees);

// The highest degree: 0 if the case wants no spectrum, is not on the whole sphere, or this build cannot make
// one.
int spectrum_highest(const Case *c);
// Collective. The kinetic energy, from the transform of sqrt(rho) u, in the user's units.
void spectrum_of(const Setup *setup, const Planes *flow, Degree *degrees);
