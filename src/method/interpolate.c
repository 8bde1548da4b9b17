#include "method/interpolate.h"

enum { POINTS = INTERPOLATION_POINTS };

Patch patch_around(Grid grid, Place place, int points) {
    Patch patch = {{0}};
    const double *nodes = EVEN_NODES + (POINTS - points) / 2;
    double row = grid_rings_to(grid, place.theta) - 0.5, column = grid_columns_to(grid, place.phi) - 0.5,
           base = floor(row);
    if (surface_end(grid.surface, false) == END_WALL) base = fmax(base, -nodes[0]);
    if (surface_end(grid.surface, true) == END_WALL) base = fmin(base, grid.n_theta - 1 - nodes[points - 1]);
    lagrange_weights(nodes, points, row - base, patch.down);
    lagrange_weights(nodes, points, column - floor(column), patch.along);
    patch.points = points, patch.row = row - base - nodes[0], patch.column = column - floor(column);
    for (int k = 0; k < points; k++) {
        int ring = (int)(base + nodes[k]);
        patch.is_beyond[k] = grid_rings_from_end(grid, END_POLE, ring) < 0;
        patch.rings[k] = grid_ring_within(grid, ring);
        patch.columns[k] =
            wrap_index((int)(floor(column) + nodes[0]) + patch.is_beyond[k] * grid.n_phi / 2, grid.n_phi);
    }
    return patch;
}

int patch_row_before(const Patch *patch) {
    return clamp_int((int)floor(patch->row), 0, patch->points - 2);
}

double patch_value(const Patch *patch, const double *cells) {
    double sum = 0;
    for (int i = 0, n = patch->points; i < n * n; i++)
        sum += patch->down[i / n] * patch->along[i % n] * cells[i];
    return sum;
}

// The one that is nearer to 0, or 0 if their signs differ.
static double agreed(double a, double b) {
    return a * b > 0 ? copysign(fmin(fabs(a), fabs(b)), a) : 0;
}

// Between the value `first` of a line and the next: the lesser of the two nearest second differences. At a
// cliff they disagree.
static double agreed_bend(const double *line, int first, int count, int step) {
    const double *at = line + (ptrdiff_t)step * clamp_int(first - 1, 0, count - 4);
    double values[] = {at[0], at[step], at[2L * step], at[3L * step]};
    return fabs(agreed(values[0] - 2 * values[1] + values[2], values[1] - 2 * values[2] + values[3]));
}

void patch_near_range(const Patch *patch, const double *cells, double *least, double *most) {
    int n = patch->points;
    const double *near = cells + (ptrdiff_t)n * patch_row_before(patch) + n / 2 - 1;
    *least = fmin(fmin(near[0], near[1]), fmin(near[n], near[n + 1]));
    *most = fmax(fmax(near[0], near[1]), fmax(near[n], near[n + 1]));
}

// Between a wall and its first ring, where the slope that the first three rings agree on takes a column.
static double extended_to_wall(const Patch *patch, const double *column) {
    ptrdiff_t n = patch->points, step = patch->row < 0 ? n : -n;
    const double *first = patch->row < 0 ? column : column + (n - 1) * n;
    double beyond = fmax(-patch->row, patch->row - (patch->points - 1));
    return *first + beyond * agreed(*first - first[step], first[step] - first[2 * step]);
}

double patch_bounded_value(const Patch *patch, const double *cells, double most_beyond) {
    int n = patch->points, top = patch_row_before(patch), west = n / 2 - 1;
    double low, high, bend = 0;
    patch_near_range(patch, cells, &low, &high);
    for (int k = 0; k < 2; k++) {
        bend += agreed_bend(cells + (ptrdiff_t)n * (top + k), west, n, 1) +
                agreed_bend(cells + west + k, top, n, n);
        if (patch->row >= 0 && patch->row <= n - 1) continue;
        double extended = extended_to_wall(patch, cells + west + k);
        low = fmin(low, extended), high = fmax(high, extended);
    }
    double allowed = fmin(bend / (patch->row < 0 || patch->row > n - 1 ? 2 : 4), most_beyond);
    return fmax(low - allowed, fmin(patch_value(patch, cells), high + allowed));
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
