// A surface of revolution as it is seen from far away, in a box in which x goes right and y up, from -1 to 1.
#pragma once

#include "draw/picture.h"

// What is nearest to the eye along one line of sight.
typedef struct {
    float theta; // NaN beside the body
    float phi, depth;
    float light; // from 0 to 1
} Sight;

typedef struct {
    Vector right, up, out; // the axes in space
    double scale, middle;  // from space to the box; the second is the height that lies in its middle
    int size;
    Sight *sights; // so many by so many, from the bottom
} Body;

// `eye` is the direction that it is seen from, as a place on the unit sphere.
Body body_new(const Surface *surface, Place eye, int size);
void body_release(Body *body);
Sight body_sight(const Body *body, Point at);
// False for a point that the body hides.
bool body_project(const Body *body, Vector point, Point *at);
