// From a field on another grid to ours. Beyond a pole, the data go on along the opposite meridian.
#pragma once

#include "method/grid.h"

// One field on any latitudes and evenly spaced longitudes. Rows are read as they are needed.
typedef struct {
    int rows, columns;
    const double *theta; // ascending
    double first_phi;
    bool is_vector;
    Status (*read_row)(void *context, int row, double *values);
    void *context;
} Gridded;

// Fills the band's rings, of n_phi values each. On an axisymmetric grid they are zonal means.
Status resample(const Gridded *data, Grid grid, Band band, double *values);
