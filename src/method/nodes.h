// Interpolation and quadrature of high order, in one dimension.
#pragma once

// Gauss and Legendre's rule on the interval from 0 to 1.
enum { GAUSS_POINTS = 5 };
static const double GAUSS_NODES[GAUSS_POINTS] = {0.046910077030668004, 0.23076534494715845, 0.5,
                                                 0.76923465505284155, 0.953089922969332};
static const double GAUSS_WEIGHTS[GAUSS_POINTS] = {
    0.11846344252809454, 0.23931433524968323, 0.28444444444444444, 0.23931433524968323, 0.11846344252809454};

// Evenly spaced nodes around the interval from 0 to 1.
enum { INTERPOLATION_POINTS = 8 };
static const double EVEN_NODES[INTERPOLATION_POINTS] = {-3, -2, -1, 0, 1, 2, 3, 4};

static inline void lagrange_weights(const double *nodes, int count, double x, double *weights) {
    for (int i = 0; i < count; i++) {
        double above = 1, below = 1;
        for (int j = 0; j < count; j++) {
            above *= j == i ? 1 : x - nodes[j];
            below *= j == i ? 1 : nodes[i] - nodes[j];
        }
        weights[i] = above / below;
    }
}
