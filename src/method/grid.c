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

RingPlaces ring_places_new(Grid grid) {
    RingPlaces places = {grid, NEW(Place, grid.n_phi)};
    for (int column = 0; column < grid.n_phi; column++)
        places.cells[column] = place_at(0, grid_phi(grid, column));
    return places;
}

const Place *ring_places_at(RingPlaces *places, int ring) {
    double theta = grid_theta(places->grid, ring);
    double sine = grid_sin(places->grid, ring), cosine = grid_cos(places->grid, ring);
    for (Place *cell = places->cells; cell < places->cells + places->grid.n_phi; cell++)
        *cell = (Place){theta, cell->phi, sine, cosine, cell->sin_phi, cell->cos_phi};
    return places->cells;
}

void ring_places_release(RingPlaces *places) {
    free(places->cells);
    places->cells = NULL;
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

double ring_on_circle(const double *row, int n_phi, bool is_far, bool is_vector) {
    if (!is_far) return (row[0] + row[n_phi - 1]) / 2;
    return (row[n_phi / 2] + row[(n_phi - 1) / 2]) / (is_vector ? -2 : 2);
}
