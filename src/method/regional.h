// From a field that covers only a region, and has one value beyond it, to our grid.
#pragma once

#include "method/regrid.h"

// Any field: a global one as `how` says. Of a region, a cell takes the mean of samples that lie about as
// close as the data, each interpolated linearly. So it makes no new extremes.
Status resample_any(const Gridded *data, Regridding how, Grid grid, Band band, double *values);
