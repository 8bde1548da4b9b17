// Poisson's equation on any surface, on the host, by the Laplacian of formulas.
#pragma once

#include "method/grid.h"

// What the walls hold at 0. Where they hold nothing, nothing passes them.
typedef enum { HOLDS_NOTHING, HOLDS_WAVES, HOLDS_ALL } Held;

// Replaces a whole grid of values by their inverse Laplacian. Unless a wall holds the zonal mean, it takes
// their mean off first, and the result has none.
void poisson_solve(Grid grid, Held held, double *values);
