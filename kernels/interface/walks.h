// The memory of the walks. On a CPU, rings go in tiles of `width` columns, and up to `depth` of them wait
// together for the filter, in a queue of `queue_columns`.
#pragma once

#include "kernels/interface/grid.h"

// The sums that a stage of a long step can write.
enum { SUM_OUT, SUM_LATER, SUM_END, STAGE_SUMS };

// The planes in which a stage leaves what the filtered rings need to know of their coasts. Each tracer's
// zonal tendency follows, and last a plane with a verdict on each ring.
enum { COAST_KIND, COAST_MASS_FLUX, COAST_TRACERS };
enum { FALLEN_ELSEWHERE = 1, FALLEN_WEST }; // the kinds of a cell with a coast
// The values that the solves on such a ring keep of each cell.
#define COASTAL_RING_ROWS(values, tracers) (19 + 3 * (values) + (tracers))

// Where the parts of a CPU worker's own memory start, in values. Each walk's queue for the filter comes last.
typedef struct {
    int theta_faces, poles, queue; // after a window of six rings of cells
} MomentsMemory;

static inline MomentsMemory moments_memory(int cell_fields, int fluxes, int tile, int lanes, int pitch) {
    MomentsMemory at;
    at.theta_faces = STENCIL_CELLS * cell_fields * (tile + 2 * lanes);
    at.poles = at.theta_faces + 2 * fluxes * tile;
    at.queue = at.poles + 3 * fluxes * pitch;
    return at;
}

typedef struct {
    int faces, pole, queue; // after three blocks of wrapped columns
} PopulationsMemory;

static inline PopulationsMemory populations_memory(int values, bool is_balanced, int lanes, int pitch) {
    PopulationsMemory at;
    at.faces = 3 * values * lanes;
    at.pole = at.faces + values * pitch;
    at.queue = at.pole + (is_balanced ? 2 * values * pitch : 0);
    return at;
}

// In local memory, neighbouring cells or faces of so many values lie this far apart. An odd distance gives
// each work-item of a row another bank.
static inline int against_bank_conflicts(int values) {
    return values | 1;
}

// The rings of cells that the theta faces of so many rings reach, leaving out the first face.
static inline int window_rings(int height) {
    return height + STENCIL_CELLS - 1;
}

// Where the parts of a work-group's local memory start in the moments' walks on a GPU, in values. The theta
// faces come first. Only the marching walk keeps cells, and the other has 0 `cell_fields`.
typedef struct {
    int phi_faces, cells, end;
} GroupMemory;

static inline GroupMemory group_memory(int cell_fields, int fluxes, int width, int height) {
    int window = cell_fields ? window_rings(height) * (width + 2 * GHOST_RINGS) : 0;
    GroupMemory at;
    at.phi_faces = (height + 1) * width * against_bank_conflicts(fluxes);
    at.cells = at.phi_faces + height * (width + 1) * against_bank_conflicts(fluxes);
    at.end = at.cells + window * against_bank_conflicts(cell_fields);
    return at;
}
