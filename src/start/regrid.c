#include "start/regrid.h"

#include "method/interpolate.h"

#include <limits.h>
#include <math.h>
#include <stdlib.h>

enum { POINTS = INTERPOLATION_POINTS };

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
