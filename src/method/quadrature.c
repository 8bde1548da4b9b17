#include "method/quadrature.h"

static double hermite(int n, double v) {
    double below = 0, value = 1;
    for (int k = 0; k < n; k++) {
        double above = v * value - k * below;
        below = value;
        value = above;
    }
    return value;
}

static double factorial(int n) {
    double product = 1;
    for (int k = 2; k <= n; k++) product *= k;
    return product;
}

// The roots of He_3, He_4 and He_5.
static double root(int order, int a) {
    int side = 2 * a + 1 - order;
    if (side == 0) return 0;
    double outer = a == 0 || a == order - 1 ? 1 : -1;
    double squared = order == 3 ? 3 : order == 4 ? 3 + outer * sqrt(6) : 5 + outer * sqrt(10);
    return copysign(sqrt(squared), side);
}

// Rounded to single precision, the weights would miss mass and momentum by one ulp, the same way at every
// stage. The outermost weights are the smallest, so they can absorb the error of the others.
static void balance_single_weights(Quadrature *q) {
    int last = q->order - 1;
    double mass = 1, momentum = 1;
    for (int a = 1; a < last; a++) {
        mass -= (float)q->weight[a];
        momentum -= (double)(float)q->flux_weight[a] * (float)q->velocity[a];
    }
    q->weight[0] = q->weight[last] = mass / 2;
    q->flux_weight[last] = momentum / 2 / (float)q->velocity[last];
    q->flux_weight[0] = -q->flux_weight[last];
}

static void fill_matrices(Quadrature *q, bool skew) {
    for (int a = 0; a < q->order; a++) {
        for (int b = 0; b < q->order; b++) {
            double sum = 0;
            for (int l = 0; l + 1 < q->order; l++) sum += hermite(l + 1, q->velocity[a]) * q->hermite[l][b];
            double k = q->derivative[a][b] = -sum * q->weight[b];
            q->turning[a][b] =
                skew ? (k * (q->velocity[a] + q->velocity[b]) + (a == b)) / 2 : k * q->velocity[b];
        }
    }
}

Quadrature quadrature_of(const Method *method) {
    Quadrature q = {.order = method->quadrature};
    for (int a = 0; a < q.order; a++) {
        double v = q.velocity[a] = root(q.order, a);
        q.weight[a] = factorial(q.order) / pow(hermite(q.order + 1, v), 2);
        q.flux_weight[a] = q.weight[a] * v;
        for (int i = 0; i < q.order; i++) q.hermite[i][a] = hermite(i, v) / factorial(i);
    }
    fill_matrices(&q, method->curvature == CURVATURE_SKEW);
    if (method->precision == PRECISION_SINGLE) balance_single_weights(&q);
    return q;
}
