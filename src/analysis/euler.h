// The inviscid equations for an axisymmetric flow, by a method that shares nothing with the lattice:
// characteristic-wise WENO5 of the flux, and three-stage Runge-Kutta.
#pragma once

#include "analysis/setup.h"
#include "method/interpolate.h"

typedef struct Euler Euler;

Euler *euler_new(const Setup *setup, int cells);
void euler_release(Euler *euler);
// Fills the profiles of the first three fields, of `cells` values. They do not depend on earlier calls.
void euler_profiles(Euler *euler, double time, Profile *profiles);
