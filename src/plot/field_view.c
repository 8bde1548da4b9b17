#include "plot/field_view.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

FieldView field_view_new(Grid stored, int most_rings) {
    Grid grid = {stored.n_theta / divide_up(stored.n_theta, most_rings),
                 stored.n_phi / divide_up(stored.n_phi, 2 * most_rings)};
    return field_view_like(&(FieldView){grid}, stored);
}

FieldView field_view_like(const FieldView *other, Grid stored) {
    return (FieldView){other->grid, NEW(double, grid_cells(other->grid)), NEW(double, 2 * stored.n_theta)};
}

void field_view_release(FieldView *v) {
    free(v->values);
    free(v->circle);
    *v = (FieldView){0};
}

// The first of `fine` cells that lies in a coarse one.
static int first_within(int cell, int coarse, int fine) {
    return (int)((2LL * cell * fine + coarse) / (2LL * coarse));
}

static void add_to_means(FieldView *v, Grid stored, int coarse_ring, const double *row) {
    Grid g = v->grid;
    int rings = first_within(coarse_ring + 1, g.n_theta, stored.n_theta) -
                first_within(coarse_ring, g.n_theta, stored.n_theta);
    double *means = v->values + (size_t)coarse_ring * g.n_phi;
    for (int column = 0, from = 0, to; column < g.n_phi; column++, from = to) {
        to = g.n_phi == stored.n_phi ? column + 1 : first_within(column + 1, g.n_phi, stored.n_phi);
        for (int i = from; i < to; i++) {
            means[column] += row[i] / (rings * (to - from));
            if (row[i] < v->range.low) v->range.low = row[i];
            if (row[i] > v->range.high) v->range.high = row[i];
        }
    }
}

Status field_view_read(FieldView *v, const Store *s, int field, int frame) {
    int n = s->grid.n_phi, rings = s->grid.n_theta, coarse_ring = 0;
    bool is_vector = s->catalog.of[field].is_vector;
    double *chunk = NEW(double, (size_t)s->chunk_rings *n);
    memset(v->values, 0, (size_t)grid_cells(v->grid) * sizeof(double));
    v->range = EMPTY_RANGE;
    Status status = STATUS_OK;
    for (int ring = 0; ring < rings && status == STATUS_OK; ring++) {
        if (ring % s->chunk_rings == 0)
            status = store_read(s, field, frame, (Band){ring, min_int(s->chunk_rings, rings - ring)}, chunk);
        const double *row = chunk + (size_t)(ring % s->chunk_rings) * n;
        coarse_ring += ring == first_within(coarse_ring + 1, v->grid.n_theta, rings);
        add_to_means(v, s->grid, coarse_ring, row);
        v->circle[ring] = ring_on_circle(row, n, false, is_vector);
        v->circle[2 * rings - 1 - ring] = ring_on_circle(row, n, true, is_vector);
    }
    free(chunk);
    return status;
}

void field_view_subtract(FieldView *v, const Store *s, int field, const double *other) {
    int rings = s->grid.n_theta, n = v->grid.n_phi;
    for (int ring = 0; ring < rings; ring++) {
        const double *row = other + (size_t)((double)ring * v->grid.n_theta / rings) * n;
        v->circle[ring] -= ring_on_circle(row, n, false, s->catalog.of[field].is_vector);
        v->circle[2 * rings - 1 - ring] -= ring_on_circle(row, n, true, s->catalog.of[field].is_vector);
    }
    size_t cells = (size_t)grid_cells(v->grid);
    for (size_t i = 0; i < cells; i++) v->values[i] -= other[i];
    v->range = range_of_values(v->values, cells);
}

Range usual_range(Grid grid, const double *values, Range whole) {
    enum { SAMPLES = 10000 };
    const double golden = 0.6180339887498949;
    double *sample = NEW(double, SAMPLES);
    for (int i = 0; i < SAMPLES; i++) {
        int ring = (int)(acos(1 - (2 * i + 1.0) / SAMPLES) / grid_h(grid)),
            column = (int)(fmod(i * golden, 1) * grid.n_phi);
        sample[i] = values[(size_t)ring * grid.n_phi + column];
    }
    sort_numbers(sample, SAMPLES);
    // On a small grid, at least a cell or two.
    int left_out = (int)(SAMPLES * fmin(0.02, fmax(0.002, 3 / grid_cells(grid))));
    Range usual = {sample[left_out], sample[SAMPLES - 1 - left_out]};
    free(sample);
    double span = usual.high - usual.low;
    if (!(span > 1e-9 * (whole.high - whole.low))) return whole; // a lone feature on a flat field
    return (Range){usual.low - whole.low > 0.25 * span ? usual.low : whole.low,
                   whole.high - usual.high > 0.25 * span ? usual.high : whole.high};
}
