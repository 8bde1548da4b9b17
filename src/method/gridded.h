// A field on another grid than ours.
#pragma once

#include "base/status.h"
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
    double outside;    // and its value beyond that, or NaN if its last values go on
    const Surface
        *surface; // if it lies on the grid's own, which is not the sphere; its theta is then that surface's
    const Vector
        *positions; // if it is curvilinear: each cell's on the unit sphere, or NaN. It then has no theta
    void (*narrow)(void *context,
                   Window cells); // or NULL: no other cells will be used. Their columns may wrap round

} Gridded;

// One value, without any theta, stands for a field that is the same everywhere.
static inline bool gridded_is_uniform(const Gridded *data) {
    return data->rows == 1 && !data->theta;
}

static inline bool gridded_is_regional(const Gridded *data) {
    return data->phi || data->positions;
}

static inline bool gridded_places_agree(const Gridded *a, const Gridded *b) {
    const double CLOSE = 1e-6;
    bool agree = a->rows == b->rows && a->columns == b->columns &&
                 fabs(a->first_phi - b->first_phi) < CLOSE && !a->theta == !b->theta && !a->phi == !b->phi &&
                 !a->positions == !b->positions;
    for (int i = 0; agree && a->theta && i < a->rows; i++) agree = fabs(a->theta[i] - b->theta[i]) < CLOSE;
    for (int i = 0; agree && a->phi && i < a->columns; i++) agree = fabs(a->phi[i] - b->phi[i]) < CLOSE;
    for (size_t i = 0; agree && a->positions && i < (size_t)a->rows * a->columns; i++)
        agree = !(fabs(a->positions[i].x - b->positions[i].x) + fabs(a->positions[i].y - b->positions[i].y) +
                      fabs(a->positions[i].z - b->positions[i].z) >
                  CLOSE);
    return agree;
}

// The data's theta at so many rings from the grid's first end.
static inline double gridded_theta_at(const Gridded *d, Grid grid, double rings) {
    double theta = surface_thetas(grid.surface).first + rings * grid_dtheta(grid);
    return grid.surface && !d->surface && !grid.surface->is_flat
               ? surface_place(grid.surface, theta, 0).colatitude
               : theta;
}

static inline double gridded_ring_height(const Gridded *d, Grid grid, int ring) {
    return fabs(gridded_theta_at(d, grid, ring + 1) - gridded_theta_at(d, grid, ring));
}
