// From a field on another grid to ours. Beyond a pole, the data go on along the opposite meridian. Data by
// latitude are read at the latitude of each ring's normal.
#pragma once

#include "method/gridded.h"

// Data count as finer than a grid by this ratio.
#define FINER 1.1

typedef enum {
    REGRID_INTERPOLATED,
    REGRID_AVERAGED,  // along an axis where the data are finer than the grid; else interpolated
    REGRID_BOUNDED,   // the same, and never beyond the values nearby
    REGRID_CONSERVED, // the mean of each cell, over limited slopes: of second order, and without new extremes
} Regridding;

// Fills the band's rings, of n_phi values each. On an axisymmetric grid they are zonal means.
Status resample(const Gridded *data, Regridding how, Grid grid, Band band, double *values);
bool gridded_is_on(const Gridded *data, Grid grid);
// In proportion to the area that a row stands for.
double gridded_row_share(const Gridded *data, int row);
bool gridded_is_finer(const Gridded *data, Grid grid);
// Whether the field goes on across the poles far more smoothly with its sign changed.
Status gridded_looks_like_vector(const Gridded *data, bool *is_vector);
