// Flows by spherical-harmonic degree.
#pragma once

#include "analysis/setup.h"

// Whether the grid is the whole sphere's, and this build can transform it.
bool has_harmonics(Grid grid);

// A vector at a cell, or a scalar as its first component.
typedef Tangent (*CellValue)(const Setup *setup, const Planes *flow, int ring, int column);
// Collective. The leader gets the integral of the square, for the degrees from 0 to the highest: of a
// vector's divergent and rotational parts, or of a scalar if `rotational` is NULL.
void power_by_degree(const Setup *setup, const Planes *flow, CellValue value, int highest, double *divergent,
                     double *rotational);

// The highest degree: 0 if the case wants no spectrum, is not on the whole sphere, or this build cannot make
// one.
int spectrum_highest(const Case *c);
// Collective. The kinetic energy, from the transform of sqrt(rho) u, in the user's units.
void spectrum_of(const Setup *setup, const Planes *flow, double *rotational, double *divergent);
