#include "method/balanced.h"

#include <stdlib.h>

FaceWeights balanced_face(Grid grid, int face) {
    FaceWeights weights = {{0}};
    double sine = grid_face_sin(grid, face);
    for (int k = 0; k < STENCIL_CELLS && sine > 0; k++) {
        for (int j = k < 3 ? 3 : 0, end = j + 3; j < end; j++) {
            double mean = (grid_sin(grid, face - 3 + k) + grid_sin(grid, face - 3 + j)) / 2;
            double across = (double)difference_share(abs(k - j)) / STENCIL_UNIT;
            weights.central[k] += across * mean;
            weights.skew[k] += across * (mean / sine - 1);
        }
    }
    return weights;
}

double balanced_mass_share(int distance) {
    double near = (double)CLOSURE_NEAR / CLOSURE_UNIT, far = (double)CLOSURE_FAR / CLOSURE_UNIT;
    return distance > 1 ? 1 : (1 - distance * near) / (1 - near - far);
}

double balanced_mass_weight(Grid grid, int ring) {
    return balanced_mass_share(grid_rings_from_pole(grid, ring)) * grid_h(grid) * grid_sin(grid, ring);
}

double balanced_closure(int distance) {
    return (double)(distance == 1 ? CLOSURE_NEAR : distance == 2 ? CLOSURE_FAR : 0) / (2 * CLOSURE_UNIT);
}
