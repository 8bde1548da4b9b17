// Between the sphere and a picture's box, in which x goes right and y up, from -1 to 1.
#pragma once

#include "plot/picture.h"

typedef struct {
    int view;
    Point centre, reach;   // of a map: longitude and latitude, in radians
    Vector right, up, out; // the axes in space, of a globe or a polar view
} Projection;

Projection projection_of(const Scene *scene);
static inline bool projection_is_round(const Projection *p) {
    return p->view != VIEW_MAP && p->view != VIEW_HOVMOLLER;
}
// False for a point that is out of sight.
bool project(const Projection *projection, Vector point, Point *at);
// Beyond a round view's rim it gives the rim.
void unproject(const Projection *projection, Point at, double *theta, double *phi);
// What a map shows.
Region region_of(const Scene *scene);
// Between the cells, of those that have a value. It is NaN where they have less than `least` of the weight.
double value_between(Grid grid, const double *values, double theta, double phi, double least);
