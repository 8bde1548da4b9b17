// The geometry of the balanced form: see docs/method.md.
#pragma once

#include "kernels/interface/fields.h"
#include "kernels/interface/operators.h"
#include "method/grid.h"

// The weights of a theta face's cells, from the north.
typedef struct {
    double central[STENCIL_CELLS]; // W, the central flux
    double skew[STENCIL_CELLS];    // W / r less the centred face value; beside a wall, only their sum is that
    // Beside a wall: the weights of its ghost rings in the central flux, and those of the dissipation, in
    // sixtieths.
    double image[GHOST_RINGS], fifth[STENCIL_CELLS];
    double lean[STENCIL_CELLS]; // and by how many rings each cell, or its image, is further from it than the
                                // face
} FaceWeights;

FaceWeights balanced_face(Grid grid, int face);
// The PAIR_ weights of a face, and of the ring south of it. A pole's face has none.
void balanced_pairs(Grid grid, int face, double weights[PAIR_TABLES]);
// What a ring gains by a flux of 1 into the fluid through the nearer wall.
double balanced_wall_inflow(Grid grid, int ring);
// The weight of a ring at this distance in the value at a wall.
double balanced_to_wall(int distance);
// The central flux of a field that is 1.
double balanced_face_total(Grid grid, int face);
// What the difference of a ring's fluxes is divided by.
double balanced_ring_width(Grid grid, int ring);
// r' / r. On the sphere it is exact, and elsewhere what the faces make of it. The ring may be a ghost.
double balanced_curvature(Grid grid, int ring);

// A ring's weight in the sum that the form conserves, as in an integral with r ds.
double balanced_mass_weight(Grid grid, int ring);
// The weight in the flux at a pole of a face at this distance, on each side of the pole.
double balanced_closure(int distance);
// A ring's weight in the mass, divided by h r, for a ring at this distance from a pole.
double balanced_mass_share(int distance);

// The best weights for an integral with r ds: Fejer's first rule between two poles, and else those of the
// mass. The caller frees them.
double *grid_weights(Grid grid);
// The sum of those weights, each times r to an even power up to 2.
double grid_total_weight(Grid grid, int power);
