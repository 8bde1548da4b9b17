// A surface of revolution: a curve in the plane of r and z, turned about the z axis. Lengths are in units of
// the case's radius. Wherever a function takes a surface, NULL is the whole unit sphere, which has closed
// forms.
#pragma once

#include "method/place.h"

enum { END_POLE, END_LOOP, END_WALL };
extern const char *const END_WORDS[];

typedef struct {
    int ends[2];   // the first and the last
    double length; // of the curve
    int count;
    CurvePoint *points; // at the middles of so many equal pieces of the curve
    double widest;      // the largest r
    bool has_latitudes; // whether no two circles have the same latitude
} Surface;

// The surface owns the points from then on.
Surface *surface_new(CurvePoint *points, int count, double length, const int ends[2]);
void surface_release(Surface *surface);

static inline int surface_end(const Surface *s, bool last) {
    return s ? s->ends[last] : END_POLE;
}

static inline bool surface_is_loop(const Surface *s) {
    return surface_end(s, false) == END_LOOP;
}

static inline bool surface_has_walls(const Surface *s) {
    return surface_end(s, false) == END_WALL || surface_end(s, true) == END_WALL;
}

static inline double surface_length(const Surface *s) {
    return s ? s->length : PI;
}

// The coordinate theta grows with the arc length, from 0 to this span.
static inline double surface_span(const Surface *s) {
    return surface_is_loop(s) ? 2 * PI : PI;
}

CurvePoint surface_at(const Surface *surface, double theta);
Place surface_place(const Surface *surface, double theta, double phi);
// Whether they have the same shape, whatever their walls do.
bool surfaces_are_same(const Surface *a, const Surface *b);

// Users name a circle of the surface in degrees: by its latitude, or by theta where latitudes repeat.
static inline bool surface_has_latitudes(const Surface *s) {
    return !s || s->has_latitudes;
}

double surface_parallel_at(const Surface *surface, double theta);
// The theta of the circle with that name, or NaN if there is no such circle.
double surface_theta_of(const Surface *surface, double parallel);
