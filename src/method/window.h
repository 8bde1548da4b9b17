// From data that cover a region to its grid. Beyond the data, their last values go on.
#pragma once

#include "method/regrid.h"

// So many of the grid's cells, and then so many of the data's, are all that a value takes on each side.
enum { WINDOW_REACH = 6, WINDOW_NODES = 5 };

// The data's longitudes must be counted as the grid's are.
Status resample_window(const Gridded *data, Regridding how, Grid grid, Band band, double *values);
