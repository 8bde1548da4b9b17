// The latitude-longitude grid on the unit sphere. Rings count from 0 in the north, columns from 0 at phi = 0.
#pragma once

#include "base/util.h"
#include "method/sphere.h"

#include <stdbool.h>

typedef struct {
    int n_theta, n_phi;
} Grid;

// Consecutive rings.
typedef struct {
    int first, count;
} Band;

static inline int band_end(Band band) {
    return band.first + band.count;
}
static inline bool band_has(Band band, int ring) {
    return ring >= band.first && ring < band_end(band);
}
static inline Band band_overlap(Band a, Band b) {
    int first = max_int(a.first, b.first);
    return (Band){first, max_int(0, min_int(band_end(a), band_end(b)) - first)};
}

static inline bool grids_are_same(Grid a, Grid b) {
    return a.n_theta == b.n_theta && a.n_phi == b.n_phi;
}
static inline double grid_h(Grid grid) {
    return PI / grid.n_theta;
}
static inline double grid_dphi(Grid grid) {
    return 2 * PI / grid.n_phi;
}
static inline double grid_theta(Grid grid, int ring) {
    return (ring + 0.5) * grid_h(grid);
}
static inline double grid_phi(Grid grid, int column) {
    return (column + 0.5) * grid_dphi(grid);
}
static inline double grid_cells(Grid grid) {
    return (double)grid.n_theta * grid.n_phi;
}
static inline double grid_latitude(Grid grid, int ring) {
    return 90 - (ring + 0.5) * 180 / grid.n_theta;
}
static inline double grid_longitude(Grid grid, int column) {
    return (column + 0.5) * 360 / grid.n_phi;
}
static inline int grid_rings_from_pole(Grid grid, int ring) {
    return min_int(ring, grid.n_theta - 1 - ring);
}

// These are the same to the bit in both hemispheres, up to sign. The sine is negative beyond a pole.
double grid_sin(Grid grid, int ring);
double grid_cos(Grid grid, int ring);
double grid_face_sin(Grid grid, int face); // face s is north of ring s; exactly 0 at the poles
double grid_area(Grid grid, int ring);     // the difference of cos(theta) across the ring

// The centres of a ring's cells, with their sines computed once.
typedef struct {
    Grid grid;
    Place *cells;
} RingPlaces;

RingPlaces ring_places_new(Grid grid);
const Place *ring_places_at(RingPlaces *places, int ring);
void ring_places_release(RingPlaces *places);

// Fejer's first rule for the integral with sin(theta) d(theta). The caller frees the n_theta weights.
double *grid_weights(Grid grid);

// The great circle y = 0 is a meridian of the flow at any tilt. This is a ring's value where it crosses,
// towards +x or on the far side. A vector's component is taken along the circle, or across it.
double ring_on_circle(const double *row, int n_phi, bool is_far, bool is_vector);
