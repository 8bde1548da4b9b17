#include "method/grid.h"

#include <math.h>
#include <stdlib.h>

double grid_sin(Grid grid, int ring) {
    return sin(grid_theta(grid, grid_rings_from_pole(grid, ring)));
}

double grid_cos(Grid grid, int ring) {
    return sin((grid.n_theta - 1 - 2 * ring) * grid_h(grid) / 2);
}

double grid_face_sin(Grid grid, int face) {
    return sin(min_int(face, grid.n_theta - face) * grid_h(grid));
}

double grid_area(Grid grid, int ring) {
    return 2 * grid_sin(grid, ring) * sin(grid_h(grid) / 2);
}

double *grid_weights(Grid grid) {
    int n = grid.n_theta;
    double *weights = NEW(double, n), *cosines = NEW(double, 2 * n);
    for (int k = 0; k < 2 * n; k++) cosines[k] = cos(k * grid_h(grid));
    for (int ring = 0; 2 * ring < n; ring++) {
        double sum = 0;
        for (int j = 1, angle = 0; 2 * j <= n; j++) {
            angle += 2 * ring + 1;
            if (angle >= 2 * n) angle -= 2 * n;
            sum += cosines[angle] / (4.0 * j * j - 1);
        }
        weights[ring] = weights[n - 1 - ring] = 2 * (1 - 2 * sum) / n;
    }
    free(cosines);
    return weights;
}
