// The grid of rings and columns on a surface. Rings are evenly spaced along it, and count from 0 at its first
// end, which we call the north. Columns count from 0 at the least phi.
#pragma once

#include "method/surface.h"

typedef struct {
    int n_theta, n_phi;
    const Surface *surface; // NULL for the whole sphere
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
static inline bool grids_coincide(Grid a, Grid b) {
    return grids_are_same(a, b) && surfaces_are_same(a.surface, b.surface);
}
// The distance between rings, and the step in theta.
static inline double grid_h(Grid grid) {
    return surface_length(grid.surface) / grid.n_theta;
}

static inline double grid_dtheta(Grid grid) {
    return surface_span(grid.surface) / grid.n_theta;
}
static inline double grid_dphi(Grid grid) {
    return surface_phis(grid.surface).span / grid.n_phi;
}
// The angle by which the longest wave along a ring turns from column to column.
static inline double grid_turn(Grid grid) {
    return 2 * PI / grid.n_phi;
}
static inline double grid_theta(Grid grid, int ring) {
    return surface_thetas(grid.surface).first + (ring + 0.5) * grid_dtheta(grid);
}
static inline double grid_phi(Grid grid, int column) {
    return surface_phis(grid.surface).first + (column + 0.5) * grid_dphi(grid);
}
// How many rings or columns from the first edge a place lies.
static inline double grid_rings_to(Grid grid, double theta) {
    return (theta - surface_thetas(grid.surface).first) / grid_dtheta(grid);
}
static inline double grid_columns_to(Grid grid, double phi) {
    return (surface_own_phi(grid.surface, phi) - surface_phis(grid.surface).first) / grid_dphi(grid);
}
static inline double grid_cells(Grid grid) {
    return (double)grid.n_theta * grid.n_phi;
}
// On a plane it is x.
double grid_longitude(Grid grid, int column);

typedef struct {
    Band rings, columns;
} Window;

// The cells within the margins. They are all that a user sees.
Window grid_own_cells(Grid grid);
// The column whose mirror image one beyond a wall is; any other is itself. `is_reversed` may be NULL.
int grid_column_within(Grid grid, int column, bool *is_reversed);
// Where formulas and files are taken for a column.
static inline double grid_phi_within(Grid grid, int column) {
    return grid_phi(grid, grid_column_within(grid, column, NULL));
}
// From the first or the last end. A ghost ring, which lies beyond it, has a negative distance. Taking the
// distance of a distance gives the ring again.
static inline int grid_rings_from(Grid grid, bool last, int ring) {
    return last ? grid.n_theta - 1 - ring : ring;
}

// From the nearer end of that kind; n_theta if there is none.
int grid_rings_from_end(Grid grid, int kind, int ring);
int grid_faces_from_end(Grid grid, int kind, int face);
// The ring that a ghost stands for; any other is itself.
int grid_ring_within(Grid grid, int ring);
// The rings within `reach` of a band that are there. On a loop they go on beyond the ends, unless the band is
// the whole of it.
Band grid_band_widened(Grid grid, Band band, int reach);

// The point of the profile at a ring. On the sphere, mirrored rings have the same bits up to sign. Beyond a
// pole, r is negative.
CurvePoint grid_point(Grid grid, int ring);
double grid_face_r(Grid grid, int face); // face s is north of ring s; exactly 0 at a pole
double grid_area(Grid grid, int ring);   // of the sphere: the difference of cos(theta) across the ring

static inline double grid_r(Grid grid, int ring) {
    return grid_point(grid, ring).r;
}

static inline double grid_dr(Grid grid, int ring) {
    return grid_point(grid, ring).dr;
}

// A ring's latitude in degrees, and the number by which users name the ring: see surface.h.
double grid_latitude(Grid grid, int ring);
double grid_parallel(Grid grid, int ring);
Place grid_place(Grid grid, int ring, int column);

// The centres of a ring's cells, with their sines computed once.
typedef struct {
    Grid grid;
    Place *cells;
} RingPlaces;

RingPlaces ring_places_new(Grid grid);
const Place *ring_places_at(RingPlaces *places, int ring);
void ring_places_release(RingPlaces *places);

// The great circle y = 0 is a meridian of the flow at any tilt. This is a ring's value where it crosses,
// towards +x or on the far side. A vector's component is taken along the circle, or across it.
double ring_on_circle(const double *row, int n_phi, bool is_far, bool is_vector);
