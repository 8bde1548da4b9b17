// From a field whose cells each have their own latitude and longitude, as most ocean models write, to our
// grid.
#pragma once

#include "method/gridded.h"

// The mean distance between neighbouring cells, along the axis where that is less.
double curvilinear_spacing(const Gridded *data);
// A cell takes the mean of samples that lie about as close as the data, each interpolated linearly. One whose
// centre lies beyond the data takes their value outside, and is refused if they have none.
Status resample_curvilinear(const Gridded *data, Grid grid, Band band, double *values);
