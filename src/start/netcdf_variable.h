// One variable of a user's NetCDF file, on a global latitude-longitude grid.
#pragma once

#include "method/grid.h"

// An attribute's text, or an empty one.
Label netcdf_text(int file, int variable, const char *attribute);
// Interpolates the variable at a time of its own axis, or at the last for NaN.
Status netcdf_resample(int file, int variable, double time, bool is_vector, Grid grid, Band band,
                       double *values);
