// Between the surface and a picture's box, in which x goes right and y up, from -1 to 1.
#pragma once

#include "draw/body.h"

typedef struct {
    int view;
    const Surface *surface;
    Point centre, reach;   // of a map: the longitude and pi/2 - theta, in radians
    Vector right, up, out; // the axes in space, of a globe or a polar view
    Body body;             // which stands in for those off the sphere
} Projection;

// For a box that is so many pixels across.
Projection projection_of(const Scene *scene, int pixels);

static inline void projection_release(Projection *p) {
    body_release(&p->body);
}

static inline bool projection_has_body(const Projection *p) {
    return p->body.sights != NULL;
}

static inline bool projection_is_round(const Projection *p) {
    return p->view != VIEW_MAP && p->view < VIEW_HOVMOLLER;
}
// For a round view. False for a point that is out of sight.
bool project(const Projection *projection, Vector point, Point *at);
// Where a small step along the surface leads in the box, to any scale.
Point project_step(const Projection *projection, Place place, Tangent step);
// False beyond the rim of a round view, where the sphere gives its rim and a body nothing.
bool unproject(const Projection *projection, Point at, double *theta, double *phi);
// What a map shows.
Region region_of(const Scene *scene);
Range thetas_of(const Scene *scene);
// The scene or the finest of its nests that has a place, whose theta becomes that one's own.
const Scene *scene_at(const Scene *scene, double *theta, double phi);
// The surface that a round view shows as a body; NULL for the sphere, on which a part of it is drawn too.
static inline const Surface *body_of(const Scene *scene) {
    return surface_goes_round(scene->grid.surface) ? scene->grid.surface : NULL;
}
// The values of the cells about a place, and their weights. False for a place off a region.
enum { CORNERS = 4 };
bool corners_about(Grid grid, const double *values, double theta, double phi, double *corners,
                   double *weights);
// Between the cells, of those that have a value. It is NaN where they have less than `least` of the weight.
double value_between(Grid grid, const double *values, double theta, double phi, double least);
