// Values between the cells of a grid.
#pragma once

#include "kernels/interface/fields.h"
#include "method/grid.h"
#include "method/nodes.h"

// The cells around a place, row by row, and their weights. A row beyond a pole is a ring's far side,
// and none lies beyond a wall.
typedef struct {
    int rings[INTERPOLATION_POINTS], columns[INTERPOLATION_POINTS]; // the first column of each
    bool is_beyond[INTERPOLATION_POINTS];
    double down[INTERPOLATION_POINTS], along[INTERPOLATION_POINTS];
    int points;
    double row;    // of the place, counted from the first; beside a wall it may lie outside them all
    double column; // the place's share of the way between the two middle columns
} Patch;

// The patch about a place. It has an even number of points along each axis.
Patch patch_around(Grid grid, Place place, int points);

// The first of the two rows that are nearest to the place.
int patch_row_before(const Patch *patch);
// These interpolate the patch's `cells`, which come row by row. The second keeps to the range of the four
// nearest, as a high order would overshoot at a cliff. A smooth peak between them may exceed that by
// `most_beyond`.
double patch_value(const Patch *patch, const double *cells);
double patch_bounded_value(const Patch *patch, const double *cells, double most_beyond);
// That is usually this share of the least depth among them.
#define HIGHEST_PEAK 0.02
// The least and the largest of those four cells.
void patch_near_range(const Patch *patch, const double *cells, double *least, double *most);

// Within three rings of a wall, a derivative by the distance from it takes the first six. These are their
// weights.
void one_sided_weights(int distance, double weights[STENCIL_CELLS]);

// An axisymmetric field on the sphere, at the centres of `count` rings.
typedef struct {
    int count;
    bool is_vector;
    bool has_jumps; // then a value stays between its two neighbours
    double *values;
} Profile;

Profile profile_new(int count, bool is_vector);
void profile_release(Profile *profile);
double profile_at(const Profile *profile, double theta);
