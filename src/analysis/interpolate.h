// Interpolation of high order on the sphere. Beyond a pole, the data go on along the opposite meridian.
#pragma once

#include "method/grid.h"

// Gauss and Legendre's rule on the interval from 0 to 1.
enum { GAUSS_POINTS = 5 };
extern const double GAUSS_NODES[GAUSS_POINTS], GAUSS_WEIGHTS[GAUSS_POINTS];

// An axisymmetric field, at the centres of `count` rings.
typedef struct {
    int count;
    bool is_vector;
    bool has_jumps; // then a value stays between its two neighbours
    double *values;
} Profile;

Profile profile_new(int count, bool is_vector);
void profile_release(Profile *profile);
double profile_at(const Profile *profile, double theta);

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
