#include "method/operators.h"

#include "method/balanced.h"

// The flux out through a pole, which is made of the next two faces on both sides of it.
static void add_pole_flux(Grid grid, bool last, double factor, double *pole) {
    for (int distance = 1; distance <= 2; distance++) {
        int face = last ? grid.n_theta - distance : distance;
        FaceWeights weights = balanced_face(grid, face);
        for (int k = 0; k < STENCIL_CELLS; k++) {
            int ring = grid_rings_from(grid, last, face - GHOST_RINGS + k);
            pole[ring < 0 ? -1 - ring : ring] +=
                (ring < 0 ? -factor : factor) * balanced_closure(distance) * weights.central[k];
        }
    }
}

static ThetaTerm mirrored(ThetaTerm term) {
    ThetaTerm image;
    for (int k = 0; k < DIFFERENCE_CELLS; k++) image.near[k] = -term.near[DIFFERENCE_CELLS - 1 - k];
    for (int k = 0; k < POLE_CELLS; k++) image.end[k] = -term.end[k];
    return image;
}

ThetaTerm theta_term(Grid grid, int ring) {
    int own = grid_ring_within(grid, ring);
    if (own != ring)
        return surface_is_loop(grid.surface) ? theta_term(grid, own) : mirrored(theta_term(grid, own));
    ThetaTerm term = {{0}};
    FaceWeights north = balanced_face(grid, ring), south = balanced_face(grid, ring + 1);
    double width = balanced_ring_width(grid, ring);
    for (int k = 0; k < STENCIL_CELLS; k++) {
        term.near[k] -= north.central[k] / width;
        term.near[k + 1] += south.central[k] / width;
    }
    for (int k = 0; k < GHOST_RINGS; k++) term.end[k] = (south.image[k] - north.image[k]) / width;
    if (grid_rings_from_end(grid, END_POLE, ring) == 0)
        add_pole_flux(grid, ring > 0, (ring > 0 ? 1 : -1) / width, term.end);
    return term;
}

ThetaTerm theta_dissipation(Grid grid, int ring) {
    ThetaTerm term = {{0}};
    double unit = STENCIL_UNIT * balanced_ring_width(grid, ring);
    for (int k = 0; k < STENCIL_CELLS; k++) {
        term.near[k] -= grid_face_r(grid, ring) * fifth_share(k) / unit;
        term.near[k + 1] += grid_face_r(grid, ring + 1) * fifth_share(k) / unit;
    }
    for (int distance = 1; distance <= 2 && grid_rings_from_end(grid, END_POLE, ring) == 0; distance++)
        for (int k = 0, from = distance - GHOST_RINGS; k < STENCIL_CELLS; k++, from++)
            term.end[from < 0 ? -1 - from : from] -=
                balanced_closure(distance) * grid_face_r(grid, distance) * fifth_share(k) / unit;
    return term;
}

// Adds a multiple of a ring's term to a row of weights, of which `weights[0]` is that ring's. A ghost is its
// ring times the sign for its kind of end.
static void add_term(Grid grid, int ring, const double signs[END_WALL + 1], double factor, double *weights) {
    ThetaTerm term = theta_term(grid, ring);
    for (int k = 0; k < DIFFERENCE_CELLS; k++) {
        int other = ring + k - GHOST_RINGS,
            own = surface_is_loop(grid.surface) ? other : grid_ring_within(grid, other);
        weights[own - ring] +=
            factor * (own == other ? 1 : signs[surface_end(grid.surface, other > 0)]) * term.near[k];
    }
    bool last = 2 * ring >= grid.n_theta;
    int end = surface_end(grid.surface, last);
    for (int k = 0; k < POLE_CELLS; k++)
        if (term.end[k] != 0)
            weights[grid_rings_from(grid, last, k) - ring] +=
                factor * (end == END_POLE ? 1 - signs[end] : signs[end]) * term.end[k];
}

void theta_laplacian(Grid grid, int ring, bool is_odd, double row[BAND_ENTRIES]) {
    enum { REACH = POLE_CELLS - 1 };
    const double of_scalar[] = {[END_POLE] = is_odd ? -1 : 1, [END_WALL] = 1},
                 of_vector[] = {[END_POLE] = -of_scalar[END_POLE], [END_WALL] = -1};
    double divergence[2 * REACH + 1] = {0};
    for (int i = 0; i < BAND_ENTRIES; i++) row[i] = 0;
    add_term(grid, ring, of_vector, 1, divergence + REACH);
    for (int k = -REACH; k <= REACH; k++) {
        double weight = divergence[REACH + k], *own = row + BAND_ENTRIES / 2 + k;
        if (weight == 0) continue;
        add_term(grid, ring + k, of_scalar, weight, own);
        *own -= weight * balanced_curvature(grid, ring + k);
    }
}

double seen_wavenumber(Grid grid, int wavenumber) {
    double sum = 0;
    for (int k = 1; k <= GHOST_RINGS; k++)
        sum += 2.0 * difference_share(k) / STENCIL_UNIT * sin(k * wavenumber * grid_turn(grid));
    return sum;
}
