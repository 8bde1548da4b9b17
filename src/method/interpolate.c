#include "method/interpolate.h"

#include <math.h>
#include <stdlib.h>

enum { POINTS = INTERPOLATION_POINTS };

const double GAUSS_NODES[GAUSS_POINTS] = {0.046910077030668004, 0.23076534494715845, 0.5, 0.76923465505284155,
                                          0.953089922969332};
const double GAUSS_WEIGHTS[GAUSS_POINTS] = {0.11846344252809454, 0.23931433524968323, 0.28444444444444444,
                                            0.23931433524968323, 0.11846344252809454};
const double EVEN_NODES[POINTS] = {-3, -2, -1, 0, 1, 2, 3, 4};

void lagrange_weights(const double *nodes, int count, double x, double *weights) {
    for (int i = 0; i < count; i++) {
        double above = 1, below = 1;
        for (int j = 0; j < count; j++) {
            above *= j == i ? 1 : x - nodes[j];
            below *= j == i ? 1 : nodes[i] - nodes[j];
        }
        weights[i] = above / below;
    }
}

Patch patch_around(Grid grid, Place place, int points) {
    Patch patch = {{0}};
    const double *nodes = EVEN_NODES + (POINTS - points) / 2;
    double row = place.theta / grid_dtheta(grid) - 0.5, column = place.phi / grid_dphi(grid) - 0.5,
           base = floor(row);
    if (surface_end(grid.surface, false) == END_WALL) base = fmax(base, -nodes[0]);
    if (surface_end(grid.surface, true) == END_WALL) base = fmin(base, grid.n_theta - 1 - nodes[points - 1]);
    lagrange_weights(nodes, points, row - base, patch.down);
    lagrange_weights(nodes, points, column - floor(column), patch.along);
    for (int k = 0; k < points; k++) {
        int ring = (int)(base + nodes[k]);
        patch.is_beyond[k] = grid_rings_from_end(grid, END_POLE, ring) < 0;
        patch.rings[k] = grid_ring_within(grid, ring);
        patch.columns[k] =
            wrap_index((int)(floor(column) + nodes[0]) + patch.is_beyond[k] * grid.n_phi / 2, grid.n_phi);
    }
    return patch;
}

void one_sided_weights(int distance, double weights[STENCIL_CELLS]) {
    weights[distance] = 0;
    for (int i = 0; i < STENCIL_CELLS; i++) {
        if (i == distance) continue;
        weights[i] = 1.0 / (i - distance);
        for (int j = 0; j < STENCIL_CELLS; j++)
            if (j != i && j != distance) weights[i] *= (double)(distance - j) / (i - j);
        weights[distance] -= weights[i];
    }
}

Profile profile_new(int count, bool is_vector) {
    return (Profile){count, is_vector, false, NEW(double, count)};
}

void profile_release(Profile *profile) {
    free(profile->values);
    profile->values = NULL;
}

static double profile_value(const Profile *p, int i) {
    if (i >= 0 && i < p->count) return p->values[i];
    return (p->is_vector ? -1 : 1) * p->values[i < 0 ? -1 - i : 2 * p->count - 1 - i];
}

double profile_at(const Profile *p, double theta) {
    double position = theta / PI * p->count - 0.5, weights[POINTS], sum = 0;
    int before = (int)floor(position);
    lagrange_weights(EVEN_NODES, POINTS, position - before, weights);
    double low = profile_value(p, before), high = profile_value(p, before + 1);
    for (int k = 0; k < POINTS; k++)
        sum += weights[k] * (profile_value(p, before + (int)EVEN_NODES[k]) - low);
    sum += low;
    return p->has_jumps ? fmax(fmin(low, high), fmin(fmax(low, high), sum)) : sum;
}
