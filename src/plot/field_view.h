// What pictures need of one stored field. It is read a chunk at a time, so its size does not follow the
// grid's.
#pragma once

#include "draw/picture.h"
#include "output/store.h"

typedef struct {
    Grid grid;      // the store's, or a coarser one
    double *values; // on that grid: the means of the cells within, and NaN on land
    double *land;   // its share of each cell
    double *circle; // along y = 0, ring by ring: down the near side, and up the far one
    Range range;    // of the cells themselves
    double level;   // at rest, if that has been taken off
} FieldView;

// A view with at most so many rings, and twice as many columns.
FieldView field_view_new(Grid stored, int most_rings);
FieldView field_view_like(const FieldView *other, Grid stored);
void field_view_release(FieldView *view);
Status field_view_read(FieldView *view, const Store *store, int field, int frame);
// Takes off a field on the view's own grid.
void field_view_subtract(FieldView *view, const Store *store, int field, const double *other);
// Leaves only the cells in a region, and those that touch it.
void field_view_crop(FieldView *view, Region region);
// The range without the most extreme 0.2% of the surface on each side, where those would take much of a
// scale.
Range usual_range(Grid grid, const double *values, Range whole);
static inline Range field_view_usual(const FieldView *view) {
    return usual_range(view->grid, view->values, view->range);
}
// That of the ring along which a field varies most.
double liveliest_latitude(const FieldView *field);
// Of the cells that have a value.
double mean_of_ring(Grid grid, const double *values, int ring);
