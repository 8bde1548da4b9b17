// The grid and its stencils. The host and the kernels both compile the files of this folder.
#pragma once

#ifndef __OPENCL_VERSION__
#include <stdbool.h>
#endif

// The widest stencil reaches this many rings beyond a band.
enum { GHOST_RINGS = 3 };

// With coasts, a face falls back beside a cell with less than this share of the mean depth.

#define THIN_DEPTH 1e-3f

// A slab: consecutive rings in one buffer, with ghost rings on both sides.
typedef struct {
    int n_theta, n_phi;    // of the whole grid
    int first_ring, rings; // of this slab; kernels count rings from its first
    int pitch;             // columns of a ring, with padding
    int stride;            // values from ring to ring; on an axisymmetric grid, from a value to the next
    int lead;              // rings before the first, in a per-ring table or a plane
    int padded_rings;      // the length of such a table, and the height of a plane
    int walls, no_slip;    // a bit for the first end, and one for the last
    int fft_length;
    int layers;     // 1 without a stack
    int margins[4]; // the cells beyond a region's edges in the north, the south, the west and the east
} Shape;

// Beyond an open edge's absorbing zone, so many cells are held at the boundary's values. They keep the flow
// from the wall that ends the rings, and from the wrap of the columns.
enum { HELD_RINGS = GHOST_RINGS + 1, HELD_COLUMNS = GHOST_RINGS };

// The rings that a face reaches, those of the balanced form's theta term, and those of the flux at a pole.
enum {
    STENCIL_CELLS = 2 * GHOST_RINGS,
    DIFFERENCE_CELLS = 2 * GHOST_RINGS + 1,
    POLE_CELLS = GHOST_RINGS + 2
};

// The faces that the flux at a pole is made of, and those that a GPU keeps: for two rings at each pole.
enum { POLE_TERMS = 4, POLE_FACES = 4 * POLE_TERMS };

// So many faces, from a wall's own on, have its closure.
enum { WALL_FACES = GHOST_RINGS + 1 };

// The stencils of sixth order, in sixtieths: the weight of cell k, from 0 to 5, in the centred value on the
// face between cells 2 and 3; and that of the difference across k cells on each side, in a derivative.
enum { STENCIL_UNIT = 60 };

static inline int central_share(int k) {
    return k == 0 || k == 5 ? 1 : k == 1 || k == 4 ? -8 : 37;
}

// And in the fifth difference, which upwinding adds to that value.
static inline int fifth_share(int k) {
    return k > 2 ? (k == 3 ? -10 : k == 4 ? 5 : -1) : k == 2 ? 10 : k == 1 ? -5 : 1;
}

static inline int difference_share(int k) {
    return k == 1 ? 45 : k == 2 ? -9 : k == 3 ? 1 : 0;
}

// The balanced form's flux at a pole, in terms of the next face and the one after.
enum { CLOSURE_NEAR = -308, CLOSURE_FAR = 17, CLOSURE_UNIT = 2589 };

// Rings before the first on an axisymmetric grid: the ghosts, padded for alignment.
enum { AXIS_LEAD = 16 };

// All the rings of some blocks of a spectrum.
typedef struct {
    int n_theta, n_phi;
    int first_block, blocks;
} PanelShape;

enum { PASS_OPERANDS = 3 };

// What one launch is to do.
typedef struct {
    int from, to;            // the rings, or other rows of work
    int first_layer, layers; // that it takes, but for the tasks that span the stack
    int height, width;       // of a work-group's share, in rings and columns
    int count;               // the number of the stage, among those whose times have been sent
    int last_step;           // the number of the step that a survey follows, or -1
    PanelShape panel;
    int operands[PASS_OPERANDS]; // that tell apart the passes which have one function
    // These are for a launch that takes several passes: see templates/passes/tasks.cl.
    int first_pass, passes;
    unsigned first_serial; // passes are numbered from launch to launch
    int workers, patience; // the second is how many times a worker looks whether the others have ended a pass
    int bands, most_tasks;
    int memory_per_worker, queue_columns, depth; // see kernels/interface/walks.h
} Work;
