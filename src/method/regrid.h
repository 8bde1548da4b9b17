// From a field on another grid to ours. Beyond a pole, the data go on along the opposite meridian. Data by
// latitude are read at the latitude of each ring's normal.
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
    const double *phi; // if it covers only a region: its longitudes, which ascend but need not be even
    double outside;    // and its value beyond that
    const Surface
        *surface; // if it lies on the grid's own, which is not the sphere; its theta is then that surface's
    const Vector
        *positions; // if it is curvilinear: each cell's on the unit sphere, or NaN. It then has no theta
} Gridded;

static inline bool gridded_is_regional(const Gridded *data) {
    return data->phi || data->positions;
}

typedef enum {
    REGRID_INTERPOLATED,
    REGRID_AVERAGED,  // along an axis where the data are finer than the grid; else interpolated
    REGRID_BOUNDED,   // the same, and never beyond the values nearby
    REGRID_CONSERVED, // the mean of each cell, over limited slopes: of second order, and without new extremes
} Regridding;

// Fills the band's rings, of n_phi values each. On an axisymmetric grid they are zonal means.
Status resample(const Gridded *data, Regridding how, Grid grid, Band band, double *values);
// The data's theta at so many rings from the grid's first end.
double gridded_theta_at(const Gridded *data, Grid grid, double rings);
bool gridded_is_on(const Gridded *data, Grid grid);
// In proportion to the area that a row stands for.
double gridded_row_share(const Gridded *data, int row);
bool gridded_is_finer(const Gridded *data, Grid grid);
// Whether the field goes on across the poles far more smoothly with its sign changed.
Status gridded_looks_like_vector(const Gridded *data, bool *is_vector);
