#include "analysis/interpolate.h"

#include <limits.h>
#include <math.h>
#include <stdlib.h>

enum { POINTS = 8 };

const double GAUSS_NODES[GAUSS_POINTS] = {0.046910077030668004, 0.23076534494715845, 0.5, 0.76923465505284155,
                                          0.953089922969332};
const double GAUSS_WEIGHTS[GAUSS_POINTS] = {0.11846344252809454, 0.23931433524968323, 0.28444444444444444,
                                            0.23931433524968323, 0.11846344252809454};
static const double EVEN_NODES[POINTS] = {-3, -2, -1, 0, 1, 2, 3, 4};

static void lagrange_weights(const double *nodes, int count, double x, double *weights) {
    for (int i = 0; i < count; i++) {
        double above = 1, below = 1;
        for (int j = 0; j < count; j++) {
            above *= j == i ? 1 : x - nodes[j];
            below *= j == i ? 1 : nodes[i] - nodes[j];
        }
        weights[i] = above / below;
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

// Rows are numbered on beyond the poles.
typedef struct {
    const Gridded *data;
    Grid grid;
    double *raw, *lines; // a row as read, and POINTS rows at the grid's longitudes
    int held[POINTS];
    int *first_columns;
    double *column_weights;
} Resampler;

static int real_row(const Gridded *d, int row) {
    if (row < 0) return -1 - row + (d->theta[0] < 1e-6);
    return row < d->rows ? row : 2 * d->rows - 1 - row - (d->theta[d->rows - 1] > PI - 1e-6);
}

static double row_theta(const Gridded *d, int row) {
    double theta = d->theta[real_row(d, row)];
    return row < 0 ? -theta : row < d->rows ? theta : 2 * PI - theta;
}

static void prepare_columns(Resampler *r) {
    for (int i = 0; i < r->grid.n_phi; i++) {
        double position = (grid_phi(r->grid, i) - r->data->first_phi) * r->data->columns / (2 * PI);
        r->first_columns[i] = (int)floor(position) + (int)EVEN_NODES[0];
        lagrange_weights(EVEN_NODES, POINTS, position - floor(position),
                         r->column_weights + (size_t)i * POINTS);
    }
}

static double at_column(const Resampler *r, int column) {
    int n = r->data->columns;
    double sum = 0;
    if (r->grid.n_phi == 1) {
        for (int k = 0; k < n; k++) sum += r->raw[k] / n;
        return sum;
    }
    for (int k = 0; k < POINTS; k++)
        sum += r->column_weights[column * POINTS + k] * r->raw[wrap_index(r->first_columns[column] + k, n)];
    return sum;
}

static Status hold_row(Resampler *r, int row, const double **line) {
    int slot = wrap_index(row, POINTS), n = r->grid.n_phi;
    double *values = r->lines + (size_t)slot * n;
    *line = values;
    if (r->held[slot] == row) return STATUS_OK;
    TRY(r->data->read_row(r->data->context, real_row(r->data, row), r->raw));
    bool beyond = row < 0 || row >= r->data->rows;
    for (int i = 0; i < n; i++)
        values[i] = beyond ? (r->data->is_vector ? -1 : 1) * at_column(r, (i + n / 2) % n) : at_column(r, i);
    r->held[slot] = row;
    return STATUS_OK;
}

static Status resample_ring(Resampler *r, int ring, double *values) {
    const Gridded *d = r->data;
    double theta = grid_theta(r->grid, ring), nodes[POINTS], weights[POINTS];
    int after = 0, half = min_int(POINTS / 2, d->rows - 1);
    while (after < d->rows && d->theta[after] <= theta) after++;
    for (int k = 0; k < 2 * half; k++) nodes[k] = row_theta(d, after - half + k);
    lagrange_weights(nodes, 2 * half, theta, weights);
    for (int i = 0; i < r->grid.n_phi; i++) values[i] = 0;
    for (int k = 0; k < 2 * half; k++) {
        const double *line;
        TRY(hold_row(r, after - half + k, &line));
        for (int i = 0; i < r->grid.n_phi; i++) values[i] += weights[k] * line[i];
    }
    return STATUS_OK;
}

Status resample(const Gridded *data, Grid grid, Band band, double *values) {
    Resampler r = {data,
                   grid,
                   NEW(double, data->columns),
                   NEW(double, (size_t)POINTS *grid.n_phi),
                   .first_columns = NEW(int, grid.n_phi),
                   .column_weights = NEW(double, (size_t)POINTS *grid.n_phi)};
    for (int k = 0; k < POINTS; k++) r.held[k] = INT_MIN;
    prepare_columns(&r);
    Status status = STATUS_OK;
    for (int i = 0; i < band.count && status == STATUS_OK; i++)
        status = resample_ring(&r, band.first + i, values + (size_t)i * grid.n_phi);
    free(r.raw);
    free(r.lines);
    free(r.first_columns);
    free(r.column_weights);
    return status;
}
