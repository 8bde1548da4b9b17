#include "method/regrid.h"

#include "method/balanced.h"
#include "method/curvilinear.h"
#include "method/interpolate.h"
#include "method/stencil.h"

#include <assert.h>
#include <limits.h>

// A row this share of a spacing from a pole counts as on it: its image
// beyond the pole would be so near that round-off between the two made a slope.
#define ON_POLE 0.2

typedef struct {
    const Gridded *data;
    Regridding how;
    Grid grid;
    Circle meridian; // the rows, and then their images beyond the south pole
    int last_image;  // the row that the first image is of
    Weights *columns;
    double *raw, *lines; // a row as read, and `room` rows at the grid's longitudes
    int *held, room;
} Resampler;

static bool is_on_pole(const Gridded *d, int row, int next) {
    return fmin(d->theta[row], PI - d->theta[row]) < ON_POLE * fabs(d->theta[next] - d->theta[row]);
}

static void make_meridian(Resampler *r) {
    const Gridded *d = r->data;
    r->meridian = (Circle){0, NEW(double, 2 * d->rows), !d->surface};
    r->last_image = d->rows - 1 - is_on_pole(d, d->rows - 1, d->rows - 2);
    for (int row = 0; row < d->rows; row++) r->meridian.nodes[r->meridian.count++] = d->theta[row];
    for (int row = r->last_image; row >= is_on_pole(d, 0, 1) && !surface_is_loop(d->surface); row--)
        r->meridian.nodes[r->meridian.count++] = 2 * PI - d->theta[row];
}

static Weights weights_for(Regridding how, const Circle *circle, double x, double width) {
    if (how == REGRID_CONSERVED) return weights_conserving(circle, x, width);
    if (how != REGRID_INTERPOLATED && circle->count * width > FINER * 2 * PI)
        return (how == REGRID_BOUNDED ? weights_of_mean : weights_smoothing)(circle, x, width);
    Weights w = weights_interpolating(circle, x);
    w.is_clipped = how == REGRID_BOUNDED;
    return w;
}

// Near a wall the weights are one-sided, as a mirror image would cost a smooth field its order.
static Weights weights_for_ring(const Resampler *r, int ring) {
    const Gridded *d = r->data;
    double theta = gridded_theta_at(d, r->grid, ring + 0.5),
           width = r->grid.surface ? gridded_ring_height(d, r->grid, ring) : grid_h(r->grid);
    Weights w = weights_for(r->how, &r->meridian, theta, width);
    int lowest = surface_end(d->surface, false) == END_WALL ? 0 : INT_MIN,
        end = surface_end(d->surface, true) == END_WALL ? d->rows : INT_MAX;
    if (r->how >= REGRID_BOUNDED || (w.first >= lowest && w.first + w.count <= end)) return w;
    weights_release(&w);
    return weights_interpolating_within(&r->meridian, theta, lowest, end);
}

bool gridded_is_on(const Gridded *d, Grid grid) {
    double columns = grid_columns_to(grid, d->first_phi) - 0.5;
    bool is_on = d->rows == grid.n_theta && d->columns == grid.n_phi &&
                 (grid.n_phi == 1 || fabs(columns - round(columns)) < 1e-9);
    for (int row = 0; row < d->rows && is_on; row++)
        is_on = fabs(d->theta[row] - gridded_theta_at(d, grid, row + 0.5)) < 1e-12;
    return is_on;
}

double gridded_row_share(const Gridded *d, int row) {
    if (d->positions) return 1.0 / d->rows;
    if (d->surface) return balanced_mass_weight((Grid){d->rows, 1, d->surface}, row);
    double north = row ? (d->theta[row - 1] + d->theta[row]) / 2 : 0,
           south = row + 1 < d->rows ? (d->theta[row] + d->theta[row + 1]) / 2 : PI;
    return (cos(north) - cos(south)) / 2;
}

bool gridded_is_finer(const Gridded *d, Grid grid) {
    if (d->positions) return FINER * curvilinear_spacing(d) < grid_h(grid);
    if (d->phi)
        return FINER * (d->theta[d->rows - 1] - d->theta[0]) < (d->rows - 1) * grid_h(grid) ||
               FINER * (d->phi[d->columns - 1] - d->phi[0]) < (d->columns - 1) * grid_dphi(grid);
    double covered =
        d->surface ? 1 : fabs(gridded_theta_at(d, grid, grid.n_theta) - gridded_theta_at(d, grid, 0)) / PI;
    return (d->rows - 1) * covered > FINER * grid.n_theta || d->columns > FINER * grid.n_phi;
}

static void make_columns(Resampler *r) {
    Circle circle = {r->data->columns, NEW(double, r->data->columns)};
    for (int i = 0; i < circle.count; i++) circle.nodes[i] = r->data->first_phi + 2 * PI * i / circle.count;
    r->columns = NEW(Weights, r->grid.n_phi);
    for (int i = 0; i < r->grid.n_phi; i++)
        r->columns[i] = r->grid.n_phi == 1
                            ? weights_of_mean(&circle, PI, 2 * PI)
                            : weights_for(r->how, &circle, grid_phi_within(r->grid, i), grid_dphi(r->grid));
    free(circle.nodes);
}

static double between(double value, double a, double b) {
    return fmax(fmin(a, b), fmin(fmax(a, b), value));
}

// The change across a node's stretch, by van Leer's monotonised central limiter.
static double limited_slope(double before, double here, double after) {
    double back = here - before, ahead = after - here;
    return between(between((back + ahead) / 2, 0, 2 * back), 0, 2 * ahead);
}

// The sum starts from a value in the middle of the stencil, so that a constant stays exact.
static double at_column(const Resampler *r, int column) {
    Weights w = r->columns[column];
    int n = r->data->columns, middle = w.first + w.count / 2 - 1;
    double base = r->raw[wrap_index(middle, n)], sum = 0;
    for (int k = 0, at = wrap_index(w.first, n); k < w.count; k++, at = at + 1 < n ? at + 1 : 0)
        sum += w.weights[k] * (r->raw[at] - base);
    for (int k = 1; w.offsets && k < w.count - 1; k++)
        sum += w.weights[k] * w.offsets[k] *
               limited_slope(r->raw[wrap_index(w.first + k - 1, n)], r->raw[wrap_index(w.first + k, n)],
                             r->raw[wrap_index(w.first + k + 1, n)]);
    return w.is_clipped ? between(base + sum, base, r->raw[wrap_index(middle + 1, n)]) : base + sum;
}

static Status hold_line(Resampler *r, int node, const double **line) {
    const Gridded *d = r->data;
    assert(r->room > 0 && r->meridian.count > 0);
    int slot = wrap_index(node, r->room), n = r->grid.n_phi, within = wrap_index(node, r->meridian.count);
    double *values = r->lines + (size_t)slot * n;
    *line = values;
    if (r->held[slot] == node) return STATUS_OK;
    bool beyond = within >= d->rows;
    int row = beyond ? r->last_image - (within - d->rows) : within;
    TRY(d->read_row(d->context, row, r->raw));
    beyond = beyond && surface_end(d->surface, 2 * row >= d->rows) == END_POLE;
    for (int i = 0; i < n; i++)
        values[i] = beyond ? (d->is_vector ? -1 : 1) * at_column(r, (i + n / 2) % n) : at_column(r, i);
    r->held[slot] = node;
    return STATUS_OK;
}

static void make_room(Resampler *r, int lines) {
    if (lines <= r->room) return;
    r->room = lines;
    r->lines = reallocate(r->lines, (size_t)lines * r->grid.n_phi, sizeof(double));
    r->held = reallocate(r->held, (size_t)lines, sizeof(int));
    for (int k = 0; k < lines; k++) r->held[k] = INT_MIN;
}

static Status add_slopes(Resampler *r, Weights w, double *values) {
    for (int k = 1; w.offsets && k < w.count - 1; k++) {
        const double *lines[3];
        for (int i = 0; i < 3; i++) TRY(hold_line(r, w.first + k - 1 + i, &lines[i]));
        for (int i = 0; i < r->grid.n_phi; i++)
            values[i] += w.weights[k] * w.offsets[k] * limited_slope(lines[0][i], lines[1][i], lines[2][i]);
    }
    return STATUS_OK;
}

static Status resample_ring(Resampler *r, Weights w, double *values) {
    int n = r->grid.n_phi;
    const double *line, *base, *other;
    make_room(r, w.count);
    for (int k = 0; k < w.count; k++) TRY(hold_line(r, w.first + k, &line));
    TRY(hold_line(r, w.first + w.count / 2 - 1, &base));
    TRY(hold_line(r, w.first + w.count / 2, &other));
    for (int i = 0; i < n; i++) values[i] = 0;
    for (int k = 0; k < w.count; k++) {
        TRY(hold_line(r, w.first + k, &line));
        for (int i = 0; i < n; i++) values[i] += w.weights[k] * (line[i] - base[i]);
    }
    TRY(add_slopes(r, w, values));
    for (int i = 0; i < n; i++)
        values[i] = w.is_clipped ? between(base[i] + values[i], base[i], other[i]) : base[i] + values[i];
    return STATUS_OK;
}

Status resample(const Gridded *data, Regridding how, Grid grid, Band band, double *values) {
    Resampler r = {data, how, grid, .raw = NEW(double, data->columns)};
    make_meridian(&r);
    make_columns(&r);
    Status status = STATUS_OK;
    for (int i = 0; i < band.count && status == STATUS_OK; i++) {
        AUTO(weights_release) Weights w = weights_for_ring(&r, band.first + i);
        status = resample_ring(&r, w, values + (size_t)i * grid.n_phi);
    }
    for (int i = 0; i < grid.n_phi; i++) weights_release(&r.columns[i]);
    void *all[] = {r.meridian.nodes, r.columns, r.raw, r.lines, r.held};
    for (int i = 0; i < COUNT(all); i++) free(all[i]);
    return status;
}

// The rows next to a pole foretell the first one beyond it. This adds by how much they miss it, with either
// sign.
static Status add_misses(const Gridded *d, bool is_south, double *rows, double misses[2]) {
    enum { ROWS = 3 };
    double nodes[ROWS], weights[ROWS];
    int step = is_south ? -1 : 1, first = is_south ? d->rows - 1 : 0, n = d->columns;
    for (int k = 0; k < ROWS; k++) {
        nodes[k] = is_south ? PI - d->theta[first - k] : d->theta[k];
        TRY(d->read_row(d->context, first + k * step, rows + (size_t)k * n));
    }
    int image = is_on_pole(d, first, first + step);
    lagrange_weights(nodes, ROWS, -nodes[image], weights);
    for (int i = 0; i < n; i++) {
        double foretold = 0, found = rows[image * n + (i + n / 2) % n];
        for (int k = 0; k < ROWS; k++) foretold += weights[k] * rows[k * n + i];
        misses[0] += square(foretold - found);
        misses[1] += square(foretold + found);
    }
    return STATUS_OK;
}

Status gridded_looks_like_vector(const Gridded *d, bool *is_vector) {
    AUTO_FREE double *rows = NEW(double, 3 * d->columns);
    double misses[2] = {0, 0};
    TRY(add_misses(d, false, rows, misses));
    TRY(add_misses(d, true, rows, misses));
    *is_vector = misses[1] < 0.25 * misses[0];
    return STATUS_OK;
}
