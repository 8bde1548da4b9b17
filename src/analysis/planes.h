// Values on a band of rings, on the host, with room for the rings that derivatives reach.
#pragma once

#include "kernels/interface/fields.h"
#include "method/bands.h"

// A flow has the FLOW_ planes.
typedef struct {
    Grid grid;
    Band band, held; // held is the band and its neighbours
    int count;
    double *values;
} Planes;

Planes planes_new(Grid grid, Band band, int count);
void planes_release(Planes *planes);
void planes_clear(Planes *planes);

static inline double *planes_row(const Planes *p, int plane, int ring) {
    return p->values +
           ((size_t)plane * (size_t)p->held.count + (size_t)(ring - p->held.first)) * (size_t)p->grid.n_phi;
}

// On a loop, the number by which the planes hold a ring.
static inline int planes_held_ring(const Planes *p, int ring) {
    return !surface_is_loop(p->grid.surface) || band_has(p->held, ring) ? ring
           : ring < p->held.first                                       ? ring + p->grid.n_theta
                                                                        : ring - p->grid.n_theta;
}

// The value that an array of a region's own cells has for a cell: in a margin, that of its mirror image or of
// the edge.
double own_array_at(const double *array, Grid grid, int ring, int column);
// Replaces a band's values by those of such an array, less `rest` and over `unit`. A margin stays as it is.
void planes_take_own(Planes *planes, int plane, const double *array, double rest, double unit);
// The other way, for planes that hold all rings.
void planes_give_own(const Planes *planes, int plane, double *array);

// Collective. Fetches the neighbouring rings from the ranks that own them.
void planes_share_edges(Planes *planes);

// Adds a multiple of a ring, which may lie beyond an end.
void planes_add_ring(const Planes *planes, int plane, int ring, bool is_vector, double factor,
                     double *restrict sum);
// The derivatives of one ring, of sixth order, or of fifth beside a wall. A vector's component changes sign
// across a pole.
void planes_by_theta(const Planes *planes, int plane, int ring, bool is_vector, double *slope);
void planes_by_phi(const Planes *planes, int plane, int ring, double *slope);
// A cell's own value at its centre. Elsewhere it is interpolated at eighth order, if the planes hold the
// whole grid, and else that of the nearest cell that they hold.
double planes_value_at(const Planes *planes, int plane, Place place, bool is_vector);
