#include "method/regional.h"

#include "method/curvilinear.h"
#include "method/window.h"

// Ascending places along one axis. Each stands for a cell that reaches halfway to the next.
typedef struct {
    const double *at;
    int count;
    bool is_longitude;
} Ruler;

// A position between two of those places; `first` is -1 beyond the region.
typedef struct {
    int first, second;
    double share; // of the second
} Sample;

static double mean_gap(Ruler r) {
    return (r.at[r.count - 1] - r.at[0]) / (r.count - 1);
}

static Sample sample_at(Ruler r, double x) {
    int last = r.count - 1, low = 0, high = last;
    double begin = 1.5 * r.at[0] - 0.5 * r.at[1], end = 1.5 * r.at[last] - 0.5 * r.at[last - 1];
    if (r.is_longitude) x -= 2 * PI * floor((x - begin) / (2 * PI));
    bool is_closed = r.is_longitude && end - begin > 2 * PI - 0.1 * mean_gap(r);
    if (is_closed && (x < r.at[0] || x > r.at[last]))
        return (Sample){last, 0,
                        (x - r.at[last] + (x < r.at[0] ? 2 * PI : 0)) / (r.at[0] + 2 * PI - r.at[last])};
    if (x < begin || x > end) return (Sample){-1};
    while (high - low > 1) *(r.at[(low + high) / 2] <= x ? &low : &high) = (low + high) / 2;
    return (Sample){low, high, fmax(0, fmin((x - r.at[low]) / (r.at[high] - r.at[low]), 1))};
}

static int samples_in(double width, Ruler r) {
    return (int)fmax(1, ceil(width / mean_gap(r) - 0.01));
}

// The row, less the value outside, at each of the grid's columns.
static Status read_along(const Gridded *d, int row, const Sample *samples, int each, int columns,
                         double *along) {
    AUTO_FREE double *own = NEW(double, d->columns);
    TRY(d->read_row(d->context, row, own));
    for (int i = 0; i < columns; i++) {
        along[i] = 0;
        for (const Sample *end = samples + each; samples < end; samples++)
            if (samples->first >= 0)
                along[i] += (own[samples->first] +
                             samples->share * (own[samples->second] - own[samples->first]) - d->outside) /
                            each;
    }
    return STATUS_OK;
}

// The weight of each of the data's rows in one of the grid's rings, by area.
static void weigh_rows(const Gridded *d, Grid grid, int ring, double *weights) {
    Ruler rows = {d->theta, d->rows};
    int count = samples_in(gridded_ring_height(d, grid, ring), rows);
    double total = 0;
    for (int row = 0; row < rows.count; row++) weights[row] = 0;
    for (int pass = 0; pass < 2; pass++) {
        for (int k = 0; k < count; k++) {
            double theta = gridded_theta_at(d, grid, ring + (k + 0.5) / count);
            Sample sample = sample_at(rows, theta);
            double area = surface_is_flat(grid.surface) ? 1 : sin(theta);
            if (pass == 0) total += area;
            if (pass == 0 || sample.first < 0) continue;
            weights[sample.first] += (1 - sample.share) * area / total;
            weights[sample.second] += sample.share * area / total;
        }
    }
}

static Status resample_region(const Gridded *d, Grid grid, Band band, double *values) {
    Ruler columns = {d->phi, d->columns, !surface_is_flat(grid.surface)};
    int n = grid.n_phi, each = samples_in(grid_dphi(grid), columns);
    AUTO_FREE Sample *samples = NEW(Sample, (size_t)each * n);
    for (size_t i = 0; i < (size_t)each * n; i++)
        samples[i] = sample_at(columns, surface_phis(grid.surface).first +
                                            ((double)grid_column_within(grid, (int)(i / each), NULL) * each +
                                             (double)(i % each) + 0.5) /
                                                each * grid_dphi(grid));
    AUTO_FREE double *weights = NEW(double, d->rows), *along = NEW(double, n);
    for (int ring = band.first; ring < band_end(band); ring++, values += n) {
        weigh_rows(d, grid, grid_ring_within(grid, ring), weights);
        for (int i = 0; i < n; i++) values[i] = d->outside;
        for (int row = 0; row < d->rows; row++) {
            if (weights[row] == 0) continue;
            TRY(read_along(d, row, samples, each, n, along));
            for (int i = 0; i < n; i++) values[i] += weights[row] * along[i];
        }
    }
    return STATUS_OK;
}

Status resample_any(const Gridded *d, Regridding how, Grid grid, Band band, double *values) {
    if (d->positions) return resample_curvilinear(d, grid, band, values);
    if (d->phi && isnan(d->outside)) return resample_window(d, how, grid, band, values);
    return d->phi ? resample_region(d, grid, band, values) : resample(d, how, grid, band, values);
}
