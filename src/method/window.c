#include "method/window.h"

#include "method/stencil.h"

// A place is on a node within this share of the gap between two.
#define ON_NODE 1e-7

// One axis of the data, laid on a circle with further nodes on both sides: the reflections of its own in its
// ends.
typedef struct {
    const double *at;
    int count, beyond;
    double gap, origin, scale;
    Circle circle;
} Line;

// A weighted sum of the values from `first` on, which must stay within the range of those in `bounding`.
typedef struct {
    Band nodes, bounding;
    double *weights;
} Taps;

static double node_of(const Line *l, int i) {
    int last = l->count - 1;
    return i < 0      ? 2 * l->at[0] - node_of(l, -i)
           : i > last ? 2 * l->at[last] - node_of(l, 2 * last - i)
                      : l->at[i];
}

static Line line_new(const double *at, int count, double width) {
    Line l = {at, count, .gap = (at[count - 1] - at[0]) / (count - 1)};
    l.beyond = (int)ceil((WINDOW_REACH + 1) * width / l.gap) + WINDOW_NODES;
    l.circle = (Circle){count + 2 * l.beyond, NEW(double, count + 2 * l.beyond)};
    l.origin = node_of(&l, -l.beyond);
    l.scale = 2 * PI / (node_of(&l, count + l.beyond) - l.origin);
    for (int i = 0; i < l.circle.count; i++)
        l.circle.nodes[i] = (node_of(&l, i - l.beyond) - l.origin) * l.scale;
    return l;
}

static void line_release(Line *l) {
    free(l->circle.nodes);
}

// A value beyond an end is reflected in that too, so that a slope goes on.
static void add_weight(const Line *l, Taps *t, int i, double weight) {
    int end = clamp_int(i, 0, l->count - 1);
    t->weights[end - t->nodes.first] += end == i ? weight : 2 * weight;
    if (end != i) add_weight(l, t, 2 * end - i, -weight);
}

static Taps taps_of(const Line *l, Weights w) {
    int first = w.first - l->beyond, end = first + w.count, last = l->count - 1;
    int low = max_int(0, min_int(first, 2 * last - end + 1)), high = min_int(last, max_int(end - 1, -first));
    Taps t = {{low, high - low + 1}, .weights = NEW(double, high - low + 1)};
    for (int k = 0; k < w.count; k++) add_weight(l, &t, first + k, w.weights[k]);
    return t;
}

// The last node that is not beyond a place, or the first of all.
static int node_before(const Line *l, double x) {
    int low = 0, high = l->count;
    while (high - low > 1)
        *(l->at[(low + high) / 2] <= x + ON_NODE * l->gap ? &low : &high) = (low + high) / 2;
    return low;
}

static Taps taps_at(const Line *l, Regridding how, double x, double width) {
    int before = node_before(l, x);
    bool is_finer = how != REGRID_INTERPOLATED && width > FINER * l->gap, is_bounded = how >= REGRID_BOUNDED;
    bool is_beyond =
        x < (node_of(l, -1) + l->at[0]) / 2 || x > (node_of(l, l->count) + l->at[l->count - 1]) / 2;
    if (is_beyond || (!is_finer && fabs(x - l->at[before]) <= ON_NODE * l->gap)) {
        Taps own = {{before, 1}, .weights = NEW(double, 1)};
        *own.weights = 1;
        return own;
    }
    double place = (x - l->origin) * l->scale, span = width * l->scale;
    AUTO(weights_release)
    Weights w = how == REGRID_CONSERVED || (is_finer && is_bounded) ? weights_of_mean(&l->circle, place, span)
                : is_finer ? weights_smoothing(&l->circle, place, span)
                           : weights_interpolating(&l->circle, place);
    Taps t = taps_of(l, w);
    if (is_bounded)
        t.bounding = is_finer || how == REGRID_CONSERVED ? t.nodes : band_overlap((Band){before, 2}, t.nodes);
    return t;
}

// The sum starts from one of the values, so that a constant stays exact.
static double sum_of(const Taps *t, const double *const *lines, size_t at) {
    const double *const *own = lines + t->nodes.first;
    double base = own[t->nodes.count / 2][at], sum = 0, least = INFINITY, most = -INFINITY;
    for (int k = 0; k < t->nodes.count; k++) sum += t->weights[k] * (own[k][at] - base);
    for (int k = t->bounding.first; k < band_end(t->bounding); k++)
        least = fmin(least, lines[k][at]), most = fmax(most, lines[k][at]);
    return t->bounding.count ? fmax(least, fmin(base + sum, most)) : base + sum;
}

// The data's rows at the grid's columns. Each is kept while a ring may need it.
typedef struct {
    const Gridded *data;
    int columns, kept_from;
    Taps *taps;
    double *raw, **lines;
    const double **cells; // each of `raw`
} Rows;

static void rows_release(Rows *r) {
    for (int i = 0; i < r->columns; i++) free(r->taps[i].weights);
    for (int i = r->kept_from; i < r->data->rows; i++) free(r->lines[i]);
    free(r->taps), free(r->raw), free((void *)r->lines), free((void *)r->cells);
}

static Rows rows_new(const Gridded *d, Regridding how, Grid grid) {
    Rows r = {d,
              grid.n_phi,
              0,
              NEW(Taps, grid.n_phi),
              NEW(double, d->columns),
              NEW(double *, d->rows),
              NEW(const double *, d->columns)};
    AUTO(line_release) Line along = line_new(d->phi, d->columns, grid_dphi(grid));
    for (int i = 0; i < grid.n_phi; i++)
        r.taps[i] = taps_at(&along, how, grid_phi_within(grid, i), grid_dphi(grid));
    for (int i = 0; i < d->columns; i++) r.cells[i] = r.raw + i;
    return r;
}

static Status hold_rows(Rows *r, Band wanted) {
    for (; r->kept_from < wanted.first - 2 * WINDOW_NODES; r->kept_from++)
        free(r->lines[r->kept_from]), r->lines[r->kept_from] = NULL;
    r->kept_from = min_int(r->kept_from, wanted.first);
    for (int row = wanted.first; row < band_end(wanted); row++) {
        if (r->lines[row]) continue;
        TRY(r->data->read_row(r->data->context, row, r->raw));
        r->lines[row] = NEW(double, r->columns);
        for (int i = 0; i < r->columns; i++) r->lines[row][i] = sum_of(&r->taps[i], r->cells, 0);
    }
    return STATUS_OK;
}

Status resample_window(const Gridded *d, Regridding how, Grid grid, Band band, double *values) {
    AUTO(rows_release) Rows rows = rows_new(d, how, grid);
    double widest = 0;
    for (int ring = 0; ring < grid.n_theta; ring++) widest = fmax(widest, gridded_ring_height(d, grid, ring));
    AUTO(line_release) Line down = line_new(d->theta, d->rows, widest);
    Status status = STATUS_OK;
    for (int i = 0; i < band.count && status == STATUS_OK; i++) {
        int ring = grid_ring_within(grid, band.first + i);
        Taps t =
            taps_at(&down, how, gridded_theta_at(d, grid, ring + 0.5), gridded_ring_height(d, grid, ring));
        status = hold_rows(&rows, t.nodes);
        for (int column = 0; column < grid.n_phi && status == STATUS_OK; column++)
            *values++ = sum_of(&t, (const double *const *)rows.lines, (size_t)column);
        free(t.weights);
    }
    return status;
}
