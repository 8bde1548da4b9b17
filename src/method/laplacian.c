#include "method/laplacian.h"

#include "method/balanced.h"

enum { MIDDLE = BAND_ENTRIES / 2 };

// Adds a weight on a ring, which may be a ghost, to the row of another.
static void add_weight(Laplacian l, int ring, int other, double weight, double *row) {
    int own = surface_is_loop(l.grid.surface) ? other : grid_ring_within(l.grid, other);
    row[MIDDLE + own - ring] += own != other && l.is_odd ? -weight : weight;
}

static void add_flux(Laplacian l, int ring, int face, double factor, double *row) {
    double weights[PAIR_TABLES], *pair = weights + PAIR_EXCHANGE;
    balanced_pairs(l.grid, face, weights);
    for (int north = face - GHOST_RINGS; north < face; north++) {
        for (int south = face; south <= north + GHOST_RINGS; south++, pair++) {
            add_weight(l, ring, south, factor * *pair, row);
            add_weight(l, ring, north, -factor * *pair, row);
        }
    }
}

// A pole's flux is made of the next two faces on both sides of it, which cancel for an odd wavenumber.
static void add_end(Laplacian l, int ring, bool last, double outwards, double *row) {
    int distance = grid_rings_from(l.grid, last, ring), end = surface_end(l.grid.surface, last);
    for (int face = 1; face <= 2 && end == END_POLE && distance == 0 && !l.is_odd; face++)
        add_flux(l, ring, last ? l.grid.n_theta - face : face, 2 * balanced_closure(face) * outwards, row);
    for (int k = 0; k < GHOST_RINGS && l.held >> last & 1 && distance < GHOST_RINGS; k++)
        add_weight(
            l, ring, grid_rings_from(l.grid, last, k),
            -balanced_wall_inflow(l.grid, ring) * wall_slope_share(k) / (STENCIL_UNIT * grid_h(l.grid)), row);
}

void laplacian_row(Laplacian l, int ring, double row[BAND_ENTRIES]) {
    memset(row, 0, sizeof(double) * BAND_ENTRIES);
    for (int is_south = 0; is_south < 2; is_south++) {
        double outwards = (is_south ? 1 : -1) / balanced_ring_width(l.grid, ring);
        add_flux(l, ring, ring + is_south, outwards, row);
        add_end(l, ring, is_south, outwards, row);
    }
}

void laplacian_squared_row(Laplacian l, int ring, double row[BAND_ENTRIES]) {
    double first[BAND_ENTRIES], second[BAND_ENTRIES];
    memset(row, 0, sizeof(double) * BAND_ENTRIES);
    laplacian_row(l, ring, first);
    for (int i = 0; i < BAND_ENTRIES; i++) {
        if (first[i] == 0) continue;
        laplacian_row(l, wrap_index(ring + i - MIDDLE, l.grid.n_theta), second);
        for (int k = 0; k < BAND_ENTRIES; k++)
            if (second[k] != 0) row[i + k - MIDDLE] += first[i] * second[k];
    }
}

double zonal_wavenumber(Grid grid, int wavenumber) {
    double sum = 0;
    for (int k = 1; k <= GHOST_RINGS; k++)
        sum += square(2 * sin(k * wavenumber * grid_turn(grid) / 2)) * exchange_share(k) / EXCHANGE_UNIT;
    return sqrt(sum);
}

double laplacian_of_wall_value(Grid grid, int ring) {
    double total = 0;
    for (int k = 0; k < GHOST_RINGS; k++) total += wall_slope_share(k);
    return balanced_wall_inflow(grid, ring) * total / (STENCIL_UNIT * grid_h(grid));
}
