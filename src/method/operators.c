#include "method/operators.h"

#include "method/balanced.h"

// The flux at the north pole, which is made of the next two faces on both sides of it.
static void add_pole_flux(Grid grid, double factor, double *pole) {
    for (int face = 1; face <= 2; face++) {
        FaceWeights weights = balanced_face(grid, face);
        for (int k = 0; k < STENCIL_CELLS; k++) {
            int ring = face - GHOST_RINGS + k;
            pole[ring < 0 ? -1 - ring : ring] +=
                (ring < 0 ? -factor : factor) * balanced_closure(face) * weights.central[k];
        }
    }
}

static ThetaTerm mirrored(ThetaTerm term) {
    ThetaTerm image;
    for (int k = 0; k < DIFFERENCE_CELLS; k++) image.near[k] = -term.near[DIFFERENCE_CELLS - 1 - k];
    for (int k = 0; k < POLE_CELLS; k++) image.pole[k] = -term.pole[k];
    return image;
}

ThetaTerm theta_term(Grid grid, int ring) {
    if (2 * ring >= grid.n_theta) return mirrored(theta_term(grid, grid.n_theta - 1 - ring));
    if (ring < 0) return mirrored(theta_term(grid, -1 - ring));
    ThetaTerm term = {{0}};
    FaceWeights north = balanced_face(grid, ring), south = balanced_face(grid, ring + 1);
    double area = grid_h(grid) * grid_sin(grid, ring);
    for (int k = 0; k < STENCIL_CELLS; k++) {
        term.near[k] -= north.central[k] / area;
        term.near[k + 1] += south.central[k] / area;
    }
    if (ring == 0) add_pole_flux(grid, -1 / area, term.pole);
    return term;
}

// Adds a multiple of a ring's term to a row of weights, of which `weights[0]` is that ring's. A ghost is
// `sign` times its ring.
static void add_term(Grid grid, int ring, double sign, double factor, double *weights) {
    ThetaTerm term = theta_term(grid, ring);
    for (int k = 0; k < DIFFERENCE_CELLS; k++) {
        int other = ring + k - GHOST_RINGS,
            own = other < 0 ? -1 - other : min_int(other, 2 * grid.n_theta - 1 - other);
        weights[own - ring] += factor * (own == other ? 1 : sign) * term.near[k];
    }
    for (int k = 0; k < POLE_CELLS && grid_rings_from_pole(grid, ring) == 0; k++)
        weights[ring == 0 ? k : -k] += factor * (1 - sign) * term.pole[k];
}

void theta_laplacian(Grid grid, int ring, bool is_odd, double row[BAND_ENTRIES]) {
    enum { REACH = POLE_CELLS - 1 };
    double sign = is_odd ? -1 : 1, divergence[2 * REACH + 1] = {0};
    for (int i = 0; i < BAND_ENTRIES; i++) row[i] = 0;
    add_term(grid, ring, -sign, 1, divergence + REACH);
    for (int k = -REACH; k <= REACH; k++) {
        double weight = divergence[REACH + k], *own = row + BAND_ENTRIES / 2 + k;
        if (weight == 0) continue;
        add_term(grid, ring + k, sign, weight, own);
        *own -= weight * grid_cos(grid, ring + k) / grid_sin(grid, ring + k);
    }
}

double seen_wavenumber(Grid grid, int wavenumber) {
    double sum = 0;
    for (int k = 1; k <= GHOST_RINGS; k++)
        sum += 2.0 * difference_share(k) / STENCIL_UNIT * sin(k * wavenumber * grid_dphi(grid));
    return sum;
}
