// A surface of revolution: a curve in the plane of r and z, turned about the z axis. Lengths are in units of
// the case's radius. Wherever a function takes a surface, NULL is the whole unit sphere, which has closed
// forms.
#pragma once

#include "method/place.h"

enum { END_POLE, END_LOOP, END_WALL };
extern const char *const END_WORDS[];

// The edges of a region. The first two are the surface's ends, and an open one has a wall beyond its margin.
enum { NORTH_EDGE, SOUTH_EDGE, WEST_EDGE, EAST_EDGE, EDGE_COUNT };
enum { EDGE_OPEN, EDGE_WALL, EDGE_PERIODIC, EDGE_POLE };
extern const char *const EDGE_NAMES[], *const EDGE_WORDS[], *const EDGE_WORDS_AND_POLE[];

typedef struct {
    double first, span;
} Interval;

static inline double interval_at(Interval interval, double share) {
    return interval.first + share * interval.span;
}

typedef struct {
    int ends[2];   // the first and the last
    double length; // of the curve
    int count;
    CurvePoint *points; // at the middles of so many equal pieces of the curve
    double widest;      // the largest r
    bool has_latitudes; // whether no two circles have the same latitude
    // A region keeps the coordinates of the surface that it is cut from. On a plane, theta is -y and phi is
    // x.
    Interval theta, phi;
    bool is_region, is_flat;
    double flattening; // of the spheroid that a region is cut from
    int edges[EDGE_COUNT];
    // The cells of a case's grid that lie beyond each edge: an absorbing zone, or a mirror image.
    int margins[EDGE_COUNT];
} Surface;

// The surface owns the points from then on.
Surface *surface_new(CurvePoint *points, int count, double length, const int ends[2]);
// A part of a surface or of the plane, with the edges and the margins that are given.
Surface *surface_region(const Surface *whole, Surface region);
void surface_release(Surface *surface);

static inline bool surface_is_region(const Surface *s) {
    return s && s->is_region;
}

static inline bool surface_is_flat(const Surface *s) {
    return s && s->is_flat;
}

static inline bool surface_has_edge(const Surface *s, int edge, int kind) {
    return surface_is_region(s) && s->edges[edge] == kind;
}

// A bit for each edge of that kind.
int surface_edges_of(const Surface *surface, int kind);

// Whether its rings are whole circles.
static inline bool surface_goes_round(const Surface *s) {
    return !surface_is_region(s) ||
           (!s->is_flat && s->edges[WEST_EDGE] == EDGE_PERIODIC && s->phi.span == 2 * PI);
}

static inline bool surface_has_side_walls(const Surface *s) {
    return surface_edges_of(s, EDGE_WALL) >> WEST_EDGE;
}

static inline int surface_margin(const Surface *s, int edge) {
    return s ? s->margins[edge] : 0;
}

static inline int surface_end(const Surface *s, bool last) {
    return s ? s->ends[last] : END_POLE;
}

static inline bool surface_is_loop(const Surface *s) {
    return surface_end(s, false) == END_LOOP;
}

static inline bool surface_has_walls(const Surface *s) {
    return surface_end(s, false) == END_WALL || surface_end(s, true) == END_WALL;
}

// Not counting those beyond open edges, which no flow meets.
static inline bool surface_meets_walls(const Surface *s) {
    return surface_is_region(s) ? s->edges[NORTH_EDGE] == EDGE_WALL || s->edges[SOUTH_EDGE] == EDGE_WALL
                                : surface_has_walls(s);
}

static inline bool surface_has_pole(const Surface *s) {
    return surface_end(s, false) == END_POLE || surface_end(s, true) == END_POLE;
}

static inline double surface_length(const Surface *s) {
    return s ? s->length : PI;
}

// The coordinate theta grows with the arc length. Over a whole surface it goes from 0 to pi, or round a loop
// to 2 pi.
static inline Interval surface_thetas(const Surface *s) {
    return s ? s->theta : (Interval){0, PI};
}

static inline Interval surface_phis(const Surface *s) {
    return s ? s->phi : (Interval){0, 2 * PI};
}

static inline double surface_span(const Surface *s) {
    return surface_thetas(s).span;
}

// So far along it, as a share from 0 to 1.
static inline double surface_theta_at(const Surface *s, double share) {
    return interval_at(surface_thetas(s), share);
}

// Of the angles that name one meridian, that which is within a region or nearest to it.
double surface_own_phi(const Surface *surface, double phi);
// Whether a place is within it, or on an edge.
bool surface_holds(const Surface *surface, double theta, double phi);

CurvePoint surface_at(const Surface *surface, double theta);
Place surface_place(const Surface *surface, double theta, double phi);
// Whether they have the same shape, whatever their walls do.
bool surfaces_are_same(const Surface *a, const Surface *b);

// Whether a field on one can be read on the other: they are the same, or one is a region and both have its
// kind of places.
bool surfaces_share_places(const Surface *a, const Surface *b);

// Users name a circle of the surface in degrees: by its latitude, or by theta where latitudes repeat.
static inline bool surface_has_latitudes(const Surface *s) {
    return !s || s->has_latitudes;
}

// And a meridian by its longitude. On a plane those numbers are y and x. This is how many of them make a unit
// of phi.
static inline double surface_degrees(const Surface *s) {
    return surface_is_flat(s) ? 1 : 180 / PI;
}

double surface_parallel_at(const Surface *surface, double theta);
// The theta of the circle with that name, or NaN if there is no such circle.
double surface_theta_of(const Surface *surface, double parallel);
