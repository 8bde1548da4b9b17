// What a case says of a region, of what lies beyond its open edges, and of the finer grids within it.
#pragma once

#include "formula/formula.h"

// In degrees, or on a plane in its lengths.
typedef struct {
    double west, east, south, north;
} Bounds;

static inline bool bounds_are_given(Bounds b) {
    return b.south < b.north;
}

Label label_bounds(Bounds bounds, bool is_flat);

// In the order of a flow's planes. The level is the surface's height, or a gas's density.
enum { BEYOND_LEVEL, BEYOND_NORTH, BEYOND_EAST, BEYOND_TRACER };

typedef struct {
    Formula values[BEYOND_TRACER + MOST_NAMED]; // 0 for one that stays as it starts
    Formula south;                              // minus the northward one
    const char *from;
    int width;
    Label input_names[MOST_NAMED]; // of the inputs that stand for the fields of `from`
} Boundary;

// In a nest's directory: what its parent has had about its edges.
#define BOUNDARY_FRAMES "boundary.frames"

typedef struct {
    const char *name;
    Bounds region;
    double spacing;
    const cJSON *keys;
    struct Case *c; // the parent's own
} Nest;

typedef struct {
    Nest at[MOST_NAMED];
    int count;
} Nests;
