// Kinetic energy by spherical-harmonic degree, from the transform of sqrt(rho) u.
#pragma once

#include "analysis/setup.h"

// The highest degree: 0 if the case wants no spectrum, is not on the whole sphere, or this build cannot make
// one.
int spectrum_highest(const Case *c);
// Collective. The leader gets the degrees from 0 to the highest, in the user's units.
void spectrum_of(const Setup *setup, const Planes *flow, double *rotational, double *divergent);
