#include "method/stencil.h"

#include "method/interpolate.h"

#include <limits.h>

// The smoothing mean reaches so many cells, and keeps polynomials up to this degree.
enum { REACH = 6, DEGREE = 11 };

static double node_at(const Circle *c, int index) {
    int within = wrap_index(index, c->count), turns = (index - within) / c->count;
    return c->nodes[within] + 2 * PI * turns;
}

static int first_beyond(const Circle *c, double x) {
    int low = c->count * ((int)floor((x - c->nodes[0]) / (2 * PI)) - 1), high = low + 3 * c->count;
    while (low < high) {
        int middle = low + (high - low) / 2;
        if (node_at(c, middle) > x)
            high = middle;
        else
            low = middle + 1;
    }
    return low;
}

void weights_release(Weights *w) {
    free(w->weights);
    free(w->offsets);
}

Weights weights_interpolating(const Circle *c, double x) {
    return weights_interpolating_within(c, x, INT_MIN, INT_MAX);
}

Weights weights_interpolating_within(const Circle *c, double x, int lowest, int end) {
    Weights w = {
        clamp_int(first_beyond(c, x + 1e-14) - INTERPOLATION_POINTS / 2, lowest, end - INTERPOLATION_POINTS),
        INTERPOLATION_POINTS, NEW(double, INTERPOLATION_POINTS)};
    double nodes[INTERPOLATION_POINTS];
    for (int k = 0; k < w.count; k++) nodes[k] = node_at(c, w.first + k);
    // A node that is at the place but for round-off gives its own value.
    for (int k = 0; k < w.count; k++)
        if (fabs(nodes[k] - x) < 1e-14) x = nodes[k];
    lagrange_weights(nodes, w.count, x, w.weights);
    return w;
}

Weights weights_of_mean(const Circle *c, double x, double width) {
    double from = x - width / 2, to = x + width / 2, total = 0;
    Weights w = {first_beyond(c, from) - 1};
    w.count = first_beyond(c, to) + 1 - w.first;
    w.weights = NEW(double, w.count);
    for (int k = 0, i = w.first; k < w.count; k++, i++) {
        double low = fmax(from, (node_at(c, i - 1) + node_at(c, i)) / 2),
               high = fmin(to, (node_at(c, i) + node_at(c, i + 1)) / 2);
        total += w.weights[k] = fmax(0, high - low) * (c->is_meridian ? fabs(sin((low + high) / 2)) : 1);
    }
    for (int k = 0; k < w.count; k++) w.weights[k] /= total;
    return w;
}

// The measure by which nodes are weighted. Along a meridian it is the area, which goes on growing beyond a
// pole.
static double measure_at(const Circle *c, double x) {
    double turns = floor(x / PI);
    return c->is_meridian ? 2 * turns + 1 - cos(x - PI * turns) : x;
}

Weights weights_conserving(const Circle *c, double x, double width) {
    double from = measure_at(c, x - width / 2), to = measure_at(c, x + width / 2);
    Weights w = {first_beyond(c, x - width / 2) - 2};
    w.count = first_beyond(c, x + width / 2) + 2 - w.first;
    w.weights = NEW(double, w.count);
    w.offsets = NEW(double, w.count);
    for (int k = 1, i = w.first + 1; k < w.count - 1; k++, i++) {
        double start = measure_at(c, (node_at(c, i - 1) + node_at(c, i)) / 2),
               end = measure_at(c, (node_at(c, i) + node_at(c, i + 1)) / 2), low = fmax(from, start),
               high = fmin(to, end);
        w.weights[k] = fmax(0, high - low) / (to - from);
        w.offsets[k] = (low + high - start - end) / (2 * (end - start));
    }
    return w;
}

// A polynomial is fitted by least squares under a bell, through the polynomials that are orthogonal there.
static void fit_at_middle(const double *at, const double *bell, int count, double *weights) {
    AUTO_FREE double *p = NEW(double, 2 * count);
    double *before = p + count, middle = 1, middle_before = 0, last_norm = 1;
    for (int k = 0; k < count; k++) p[k] = 1;
    for (int degree = 0; degree <= DEGREE; degree++) {
        double norm = 0, centre = 0;
        for (int k = 0; k < count; k++) norm += bell[k] * square(p[k]);
        for (int k = 0; k < count; k++) centre += bell[k] * square(p[k]) * at[k] / norm;
        for (int k = 0; k < count; k++) {
            weights[k] += bell[k] * p[k] * middle / norm;
            double next = (at[k] - centre) * p[k] - norm / last_norm * before[k];
            before[k] = p[k];
            p[k] = next;
        }
        double next = -centre * middle - norm / last_norm * middle_before;
        middle_before = middle;
        middle = next;
        last_norm = norm;
    }
}

Weights weights_smoothing(const Circle *c, double x, double width) {
    double reach = REACH * width;
    Weights w = {first_beyond(c, x - 0.99 * reach)};
    w.count = first_beyond(c, x + 0.99 * reach) - w.first;
    if (w.count <= DEGREE + 1) return weights_interpolating(c, x);
    AUTO_FREE double *at = NEW(double, 2 * w.count);
    double *bell = at + w.count;
    for (int k = 0, i = w.first; k < w.count; k++, i++) {
        at[k] = (node_at(c, i) - x) / reach;
        bell[k] = square(square(1 - square(at[k]))) * (node_at(c, i + 1) - node_at(c, i - 1));
    }
    w.weights = NEW(double, w.count);
    fit_at_middle(at, bell, w.count, w.weights);
    return w;
}
