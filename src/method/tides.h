// The main constituents of the tide. Each has the equilibrium height f A G(lat) cos(V + u + species lon),
// where G is sin(2 lat) for the species 1 and cos(lat)^2 for 2. V is its argument at Greenwich, and f and u
// are its nodal corrections, which follow the longitude N of the Moon's ascending node.
#pragma once

#include "base/calendar.h"

enum { CONSTITUENT_COUNT = 8, NODAL_TERMS = 4 };
extern const char *const CONSTITUENT_NAMES[CONSTITUENT_COUNT + 1];

// In radians, with t in seconds.
typedef struct {
    double start, rate;
} Angle;

typedef struct {
    int species;
    double height; // A in metres, times the share that the yielding Earth leaves of it
    Angle argument, node;
    // f is the sum of factor[k] cos(k N), and u that of shift[k] sin(k N).
    double factor[NODAL_TERMS], shift[NODAL_TERMS];
} Constituent;

// With t = 0 at that date. Without one, V starts at 0 and there are no nodal corrections.
Constituent constituent_from(int which, const Date *date);
// f cos(V + u) and f sin(V + u).
void constituent_at(const Constituent *wave, double time, double *cosine, double *sine);
