// Gauss-Hermite velocities along one axis, and the matrices that act on them.
#pragma once

#include "method/method.h"

enum { MAX_QUADRATURE = 5 };

// The matrices act on populations that are divided by their weights, which is how they are stored.
typedef struct {
    int order;
    double velocity[MAX_QUADRATURE]; // ascending
    double weight[MAX_QUADRATURE];
    double flux_weight[MAX_QUADRATURE];                // weight times velocity
    double hermite[MAX_QUADRATURE][MAX_QUADRATURE];    // [i][a]: He_i(v_a) / i!
    double derivative[MAX_QUADRATURE][MAX_QUADRATURE]; // K, the derivative by v
    double turning[MAX_QUADRATURE][MAX_QUADRATURE]; // the curvature's part along phi: K V, or its skew form
} Quadrature;

Quadrature quadrature_of(const Method *method);
