// Between a tangent vector v = grad(chi) + e_r x grad(psi) and its scalars, for a radius of 1. Calls are
// collective. On the sphere they go by spherical harmonics, and need libsharp. The leader holds the whole
// grid for them, so the result has the same bits on any number of ranks.
#pragma once

#include "analysis/setup.h"

typedef enum { SCALAR_POTENTIAL, SCALAR_STREAM, SCALAR_VORTICITY } VectorScalar;

// The vector is in a plane and the next. The result has this rank's rings, and a mean of 0.
void scalar_of_vector(const Setup *setup, VectorScalar which, const Planes *vector, int plane,
                      double *result);
// The field e_r x grad(psi), from this rank's rings of psi or of the vorticity. With the second, psi is 0 at
// all walls.
void vector_of_scalar(const Setup *setup, VectorScalar which, const double *scalar, Planes *vector,
                      int plane);
