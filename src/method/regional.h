// From a field that covers only a region, and has one value beyond it, to our grid.
#pragma once

#include "method/regrid.h"

// A cell takes the mean of samples that lie about as close as the data, each interpolated linearly. So it
// makes no new extremes.
Status resample_region(const Gridded *data, Grid grid, Band band, double *values);
