#include "method/balanced.h"

// A wall's closure, which sums by parts: see "Walls" in docs/surfaces.md. Rings count from the wall. The
// first table extrapolates to the wall, and the next two are the rings' shares of the mass and the weights of
// their pairs.
static const double TO_WALL[GHOST_RINGS] = {15.0 / 8, -5.0 / 4, 3.0 / 8};
static const double WALL_SHARES[WALL_FACES] = {6463.0 / 5760, 1457.0 / 1920, 741.0 / 640, 5537.0 / 5760};
static const double WALL_PAIRS[GHOST_RINGS][WALL_FACES] = {{0, 2987.0 / 2304, -1249.0 / 2880, 287.0 / 3840},
                                                           {0, 0, 737.0 / 768, -439.0 / 1440},
                                                           {0, 0, 0, 1951.0 / 2304}};
static const double WALL_FIFTH[GHOST_RINGS][STENCIL_CELLS] = {{0}, {1, -3, 3, -1}, {-2, 7, -9, 5, -1}};

// The pairs' weights in the Laplacian. With a wall's flux shared out like TO_WALL, it is exact for a
// parabola. That leaves one of them free. Less stiff choices hardly damp a sawtooth beside the wall.
static const double WALL_EXCHANGES[GHOST_RINGS][WALL_FACES] = {
    {0, 18751.0 / 5760, -3614.0 / 5760, -241.0 / 5760},
    {0, 0, 11703.0 / 5760, -172.0 / 5760},
    {0, 0, 0, 8171.0 / 5760}};

static double pair_weight(int apart) {
    return (double)difference_share(apart) / STENCIL_UNIT;
}

// Returns the wall's r, as its closure sees it. `shares` gets the rings' weights in a flux there.
static double extrapolate_to_wall(const double *r, double shares[GHOST_RINGS]) {
    double at_wall = 0;
    for (int i = 0; i < GHOST_RINGS; i++) at_wall += TO_WALL[i] * r[i];
    for (int i = 0; i < GHOST_RINGS; i++) shares[i] = TO_WALL[i] * (at_wall + r[i]) / (2 * at_wall);
    return at_wall;
}

// The central weights of the rings and of their ghosts, for a face so far from a wall.
static void close_wall(const double r[STENCIL_CELLS], int distance, double *of_rings, double *of_ghosts) {
    for (int i = 0; i < distance; i++) {
        for (int j = distance; j <= i + GHOST_RINGS; j++) {
            double weight = (j < WALL_FACES ? WALL_PAIRS[i][j] : pair_weight(j - i)) * (r[i] + r[j]) / 2;
            of_rings[i] += weight, of_rings[j] += weight;
        }
    }
    double shares[GHOST_RINGS], at_wall = extrapolate_to_wall(r, shares);
    for (int i = distance; i < GHOST_RINGS; i++) {
        of_rings[i] += at_wall / 2 * shares[i];
        for (int k = 0; k < GHOST_RINGS; k++) of_ghosts[k] += at_wall / 2 * shares[i] * shares[k];
    }
}

static double total_of(const FaceWeights *weights) {
    double total = 0;
    for (int k = 0; k < STENCIL_CELLS; k++) total += weights->central[k];
    for (int k = 0; k < GHOST_RINGS; k++) total += weights->image[k];
    return total;
}

// What the schemes without a closure need to be right for a level surface, and for one that leans on the
// wall. For them a face lies where the rings' shares of the mass put it.
static void fit_to_closure(FaceWeights *weights, double r, bool last, int distance) {
    double place = 0;
    for (int i = 0; i < distance; i++) place += WALL_SHARES[i];
    for (int k = 0; k < STENCIL_CELLS; k++)
        weights->lean[k] = fabs(distance + (last ? -1 : 1) * (k + 0.5 - GHOST_RINGS)) - place;
    weights->skew[GHOST_RINGS - 1] = weights->skew[GHOST_RINGS] = (total_of(weights) / r - 1) / 2;
}

static FaceWeights wall_face(Grid grid, bool last, int distance) {
    FaceWeights weights = {{0}};
    double r[STENCIL_CELLS], of_rings[STENCIL_CELLS] = {0};
    for (int i = 0; i < STENCIL_CELLS; i++) r[i] = grid_r(grid, grid_rings_from(grid, last, i));
    close_wall(r, distance, of_rings, weights.image);
    for (int i = 0; i < distance + GHOST_RINGS; i++) {
        int k = last ? GHOST_RINGS - 1 + distance - i : GHOST_RINGS - distance + i;
        weights.central[k] = of_rings[i];
        if (distance < GHOST_RINGS) weights.fifth[k] = (last ? -1 : 1) * WALL_FIFTH[distance][i];
    }
    fit_to_closure(&weights, grid_face_r(grid, last ? grid.n_theta - distance : distance), last, distance);
    return weights;
}

FaceWeights balanced_face(Grid grid, int face) {
    int distance = grid_faces_from_end(grid, END_WALL, face);
    if (distance < WALL_FACES) return wall_face(grid, distance != face, distance);
    FaceWeights weights = {{0}};
    double own = grid_face_r(grid, face), r[STENCIL_CELLS];
    for (int k = 0; k < STENCIL_CELLS; k++) r[k] = grid_r(grid, face - GHOST_RINGS + k);
    for (int k = 0; k < STENCIL_CELLS && own > 0; k++) {
        for (int j = k < 3 ? 3 : 0, end = j + 3; j < end; j++) {
            double mean = (r[k] + r[j]) / 2;
            weights.central[k] += pair_weight(abs(k - j)) * mean;
            weights.skew[k] += pair_weight(abs(k - j)) * (mean / own - 1);
        }
    }
    return weights;
}

// What a wall's closure adds to the flux u q between two rings at these distances from it, with the velocity
// of the further one, and takes off it with that of the nearer.
static double wall_skew(Grid grid, bool last, int near, int far) {
    double r[GHOST_RINGS], shares[GHOST_RINGS];
    for (int i = 0; i < GHOST_RINGS; i++) r[i] = grid_r(grid, grid_rings_from(grid, last, i));
    double at_wall = extrapolate_to_wall(r, shares);
    return far < GHOST_RINGS ? at_wall / 2 * shares[near] * shares[far] : 0;
}

// `weights` has been moved on to the pair of these two rings.
static void weigh_pair(Grid grid, int north, int south, double *weights) {
    bool last = north + south >= grid.n_theta, has_wall = surface_end(grid.surface, last) == END_WALL;
    int near = grid_rings_from(grid, last, last ? south : north), far = near + south - north;
    if (has_wall && near < 0) return;
    bool is_closed = has_wall && far < WALL_FACES;
    double r = (grid_r(grid, north) + grid_r(grid, south)) / 2,
           central = r * (is_closed ? WALL_PAIRS[near][far] : pair_weight(south - north)),
           skew = is_closed ? (last ? -1 : 1) * wall_skew(grid, last, near, far) : 0;
    weights[PAIR_EXCHANGE] =
        r / grid_h(grid) *
        (is_closed ? WALL_EXCHANGES[near][far] : (double)exchange_share(south - north) / EXCHANGE_UNIT);
    weights[PAIR_AHEAD] = central - skew, weights[PAIR_BEHIND] = central + skew;
}

void balanced_pairs(Grid grid, int face, double weights[PAIR_TABLES]) {
    int from_wall = grid_faces_from_end(grid, END_WALL, face);
    memset(weights, 0, sizeof(double) * PAIR_TABLES);
    weights[PAIR_INFLOW] = face < grid.n_theta ? balanced_wall_inflow(grid, face) : 0;
    if (from_wall == 0 || grid_faces_from_end(grid, END_POLE, face) == 0) return;
    for (int north = face - GHOST_RINGS, pair = 0; north < face; north++)
        for (int south = face; south <= north + GHOST_RINGS; south++)
            weigh_pair(grid, north, south, weights + pair++);
    weights[PAIR_NARROW] = (grid_r(grid, face - 1) + grid_r(grid, face)) / (2 * grid_h(grid));
    FaceWeights closed = balanced_face(grid, face);
    for (int k = 0; k < STENCIL_CELLS; k++)
        weights[PAIR_FIFTH + k] = grid_face_r(grid, face) / STENCIL_UNIT *
                                  (from_wall < GHOST_RINGS ? closed.fifth[k] : fifth_share(k));
}

double balanced_to_wall(int distance) {
    return distance < GHOST_RINGS ? TO_WALL[distance] : 0;
}

double balanced_wall_inflow(Grid grid, int ring) {
    double r = grid_face_r(grid, 2 * ring < grid.n_theta ? 0 : grid.n_theta);
    return balanced_to_wall(grid_rings_from_end(grid, END_WALL, ring)) * r / balanced_ring_width(grid, ring);
}

double balanced_face_total(Grid grid, int face) {
    FaceWeights weights = balanced_face(grid, face);
    return total_of(&weights);
}

static double wall_share(Grid grid, int ring) {
    int distance = grid_rings_from_end(grid, END_WALL, ring);
    return distance < WALL_FACES && !surface_has_edge(grid.surface, distance != ring, EDGE_OPEN)
               ? WALL_SHARES[distance]
               : 1;
}

double balanced_ring_width(Grid grid, int ring) {
    return wall_share(grid, ring) * grid_h(grid) * grid_r(grid, ring);
}

double balanced_curvature(Grid grid, int ring) {
    if (!grid.surface) return grid_dr(grid, ring) / grid_r(grid, ring);
    int own = grid_ring_within(grid, ring);
    double sign = own == ring || surface_is_loop(grid.surface) ? 1 : -1;
    return sign * (balanced_face_total(grid, own + 1) - balanced_face_total(grid, own)) /
           balanced_ring_width(grid, own);
}

double balanced_mass_share(int distance) {
    double near = (double)CLOSURE_NEAR / CLOSURE_UNIT, far = (double)CLOSURE_FAR / CLOSURE_UNIT;
    return distance > 1 ? 1 : (1 - distance * near) / (1 - near - far);
}

double balanced_mass_weight(Grid grid, int ring) {
    return balanced_mass_share(grid_rings_from_end(grid, END_POLE, ring)) * wall_share(grid, ring) *
           grid_h(grid) * grid_r(grid, ring);
}

double balanced_closure(int distance) {
    return (double)(distance == 1 ? CLOSURE_NEAR : distance == 2 ? CLOSURE_FAR : 0) / (2 * CLOSURE_UNIT);
}

// The weights of Fejer's first rule, for an integral with sin(theta) d(theta).
static double *fejer_weights(int n) {
    double *weights = NEW(double, n);
    AUTO_FREE double *cosines = NEW(double, 2 * n);
    for (int k = 0; k < 2 * n; k++) cosines[k] = cos(k * (PI / n));
    for (int ring = 0; 2 * ring < n; ring++) {
        double sum = 0;
        for (int j = 1, angle = 0; 2 * j <= n; j++) {
            angle += 2 * ring + 1;
            if (angle >= 2 * n) angle -= 2 * n;
            sum += cosines[angle] / (4.0 * j * j - 1);
        }
        weights[ring] = weights[n - 1 - ring] = 2 * (1 - 2 * sum) / n;
    }
    return weights;
}

double *grid_weights(Grid grid) {
    bool has_two_poles = !surface_is_loop(grid.surface) && !surface_has_walls(grid.surface);
    double *weights = has_two_poles ? fejer_weights(grid.n_theta) : NEW(double, grid.n_theta);
    for (int ring = 0; ring < grid.n_theta && grid.surface; ring++)
        weights[ring] = has_two_poles ? weights[ring] * grid.surface->length / PI * grid_r(grid, ring) /
                                            sin(grid_theta(grid, ring))
                                      : balanced_mass_weight(grid, ring);
    return weights;
}

double grid_total_weight(Grid grid, int power) {
    if (!grid.surface) return power ? 4.0 / 3 : 2;
    AUTO_FREE double *weights = grid_weights(grid);
    double total = 0;
    for (int ring = 0; ring < grid.n_theta; ring++) total += weights[ring] * pow(grid_r(grid, ring), power);
    return total;
}
