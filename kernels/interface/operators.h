// The operators of formulas, and the tables that their stencils take.
#pragma once

#include "kernels/interface/grid.h"

// In the order in which the results of one level lie in their planes.
enum {
    POINTWISE,
    // The transport of a smooth tracer by a velocity, which no case names.
    CARRY_CONCENTRATION,
    CARRY_DENSITY,
    // These four go through the polar filter.
    DIVERGENCE,
    CURL,
    LAPLACIAN,
    WEIGHTED_LAPLACIAN,
    GRADIENT_THETA,
    GRADIENT_PHI,
    // The rest are no stencils.
    INVERSE_LAPLACIAN,
    ZONAL_MEAN,
    SURFACE_MEAN,
    OPERATOR_COUNT
};

// An operator at work, as a row of the table `calls`.
typedef struct {
    int kind;
    int of[3], result; // planes
    // Of a gradient, whether its argument is odd. Of a Laplacian, a bit for each wall that holds it at 0. Of
    // a mean, the first of its two sums on each ring.
    int detail;
    int is_for_step; // only the rule for the step needs it
} Call;

// The pairs of cells that meet across a face: of its six cells, each i before it with each j after it that is
// at most three further on. They count by i, and then by j.
enum { FACE_PAIRS = 6, NEAREST_PAIR = 3 };

// The table `pairs`, for each ring's north face. All weights hold the face's length.
enum {
    PAIR_EXCHANGE,                            // of q[j] - q[i] in the Laplacian's flux
    PAIR_NARROW = PAIR_EXCHANGE + FACE_PAIRS, // the same where only the nearest pair exchanges
    PAIR_AHEAD,                               // of u[i] q[j] in the flux of a density
    PAIR_BEHIND = PAIR_AHEAD + FACE_PAIRS,    // and of u[j] q[i]
    PAIR_FIFTH = PAIR_BEHIND + FACE_PAIRS,    // of each cell in the dissipation
    PAIR_INFLOW = PAIR_FIFTH + STENCIL_CELLS, // the ring's share of a flux through the nearer wall
    PAIR_TABLES
};

// The weight of the difference across so many cells in a second derivative of sixth order, in 180ths.
enum { EXCHANGE_UNIT = 180 };

static inline int exchange_share(int apart) {
    return apart == 1 ? 270 : apart == 2 ? -27 : 2;
}

// The weight of ring k, less the wall's value, in the slope away from a wall, in sixtieths.
static inline int wall_slope_share(int k) {
    return k == 0 ? 225 : k == 1 ? -50 : 9;
}

// A row of the table `polynomials`: the factors of 1, of the Laplacian and of its square in the matrix of a
// solve, and a bit for each wall that holds its unknown at 0.
enum { POLYNOMIAL_WALLS = 3, POLYNOMIAL_VALUES };
