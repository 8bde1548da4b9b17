// How the rotational wind's own advection moves its energy between the degrees.
#pragma once

#include "analysis/sharp.h"

// From the wind's coefficients, it adds each degree's gain of u^2 / 2 in a unit of time.
void add_energy_transfer(const sharp_alm_info *layout, double *wind, double *gains);
