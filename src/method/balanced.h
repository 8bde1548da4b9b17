// The geometry of the balanced form: see docs/method.md.
#pragma once

#include "kernels/interface.h"
#include "method/grid.h"

// The weights of a theta face's cells, from the north.
typedef struct {
    double central[STENCIL_CELLS]; // W, the central flux
    double skew[STENCIL_CELLS];    // W / sin(theta) less the centred face value; 0 at a pole
} FaceWeights;

FaceWeights balanced_face(Grid grid, int face);
// A ring's weight in the sum that the form conserves, as in an integral with sin(theta) d(theta).
double balanced_mass_weight(Grid grid, int ring);
// The weight in the flux at a pole of a face at this distance, on each side of the pole.
double balanced_closure(int distance);
// That weight over h sin(theta), so many rings from a pole.
double balanced_mass_share(int distance);
