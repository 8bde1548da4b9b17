#include "start/remap.h"

#include "base/team.h"
#include "method/balanced.h"
#include "method/regional.h"
#include "start/marks.h"

#include <zlib.h>

// A field is rough if a sixth difference is this share of its range, as in a wave of four cells.
#define ROUGH 3.0
// A high order is given up if it overshoots by this share of the field's range, or changes its total by this
// share.
#define OVERSHOOT 1e-3
#define LOSS 3e-4

enum { SPAN = 7 };
static const double SIXTH_DIFFERENCE[SPAN] = {1, -6, 15, -20, 15, -6, 1};

// `rows` has the last SPAN rows, in turn.
static void scan_row(const Gridded *d, const double *rows, int row, FieldScan *scan) {
    size_t n = (size_t)d->columns;
    const double *own = rows + row % SPAN * n;
    double sum = 0;
    for (size_t i = 0; i < n; i++) {
        double along = 0, down = 0;
        for (size_t k = 0; k < SPAN; k++) {
            along += SIXTH_DIFFERENCE[k] * own[i + k < n ? i + k : (i + k) % n];
            down += SIXTH_DIFFERENCE[k] * rows[(row + 1 + k) % SPAN * n + i];
        }
        scan->least = fmin(scan->least, own[i]);
        scan->most = fmax(scan->most, own[i]);
        scan->roughness = fmax(scan->roughness, fmax(d->phi && i + SPAN > n ? 0 : fabs(along),
                                                     row + 1 >= SPAN ? fabs(down) : 0));
        sum += own[i];
    }
    scan->mean += gridded_row_share(d, row) * sum / d->columns;
}

static Status scan_uniform(const Gridded *d, FieldScan *scan, uint32_t *checksum) {
    TRY(d->read_row(d->context, 0, &scan->mean));
    scan->least = scan->most = scan->mean;
    *checksum = (uint32_t)crc32_z(*checksum, (const Bytef *)&scan->mean, sizeof scan->mean);
    return STATUS_OK;
}

Status field_scan(const Gridded *d, FieldScan *scan, uint32_t *checksum) {
    *scan = (FieldScan){INFINITY, -INFINITY};
    if (gridded_is_uniform(d)) return scan_uniform(d, scan, checksum);
    AUTO_FREE double *rows = NEW(double, (size_t)SPAN * d->columns);
    Status status = STATUS_OK;
    double area = 0;
    for (int row = 0; row < d->rows && status == STATUS_OK; row++) {
        double *own = rows + (size_t)(row % SPAN) * d->columns;
        status = d->read_row(d->context, row, own);
        *checksum = (uint32_t)crc32_z(*checksum, (const Bytef *)own, sizeof(double) * d->columns);
        scan_row(d, rows, row, scan);
        area += gridded_row_share(d, row);
    }
    if (d->surface) scan->mean /= area;
    return status;
}

// Of the regridded field: means, by the weights of the mass, of its values, of their negative parts and of
// their room between the bounds; and how far it goes beyond the data's range.
typedef struct {
    double mean, negative, room, overshoot;
} Outcome;

static double room_of(double value, double low, double high) {
    return fmax(0, fmin(value - low, high - value));
}

static Outcome outcome_of(const Setup *s, const Planes *p, FieldScan scan) {
    double(*rings)[3] = allocate((size_t)s->grid.n_theta, sizeof *rings), overshoot = 0, sums[3] = {0},
    area = 0;
    for (int ring = s->band.first; ring < band_end(s->band); ring++) {
        const double *row = planes_row(p, 0, ring);
        for (int i = 0; i < s->grid.n_phi; i++) {
            rings[ring][0] += row[i];
            rings[ring][1] += fmax(-row[i], 0);
            rings[ring][2] += room_of(row[i], scan.least, scan.most);
            overshoot = fmax(overshoot, fmax(scan.least - row[i], row[i] - scan.most));
        }
    }
    team_sum(rings[0], 3 * s->grid.n_theta);
    team_max(&overshoot, 1);
    for (int ring = 0; ring < s->grid.n_theta; ring++) {
        double weight = balanced_mass_weight(s->grid, ring);
        for (int k = 0; k < 3; k++) sums[k] += weight * rings[ring][k];
        area += weight * s->grid.n_phi;
    }
    free(rings);
    return (Outcome){sums[0] / area, sums[1] / area, sums[2] / area, overshoot};
}

static bool has_done_harm(FieldScan scan, Outcome outcome) {
    double range = scan.most - scan.least;
    bool is_off = outcome.overshoot > OVERSHOOT * range || fabs(outcome.mean - scan.mean) > LOSS * scan.mean;
    return outcome.negative > LOSS * scan.mean || (is_off && scan.roughness > ROUGH * range);
}

#define FOR_VALUES(value, p)                                                                                 \
    for (double *(value) = (p)->values; (value) < (p)->values + (size_t)(p)->held.count * (p)->grid.n_phi;   \
         (value)++)

// Restores the mean, since the weights of the mass are not quite the cells' areas.
static void match_mean(Planes *p, FieldScan scan, Outcome outcome) {
    double share = outcome.room > 0 ? fmax(-1, fmin((scan.mean - outcome.mean) / outcome.room, 1)) : 0;
    FOR_VALUES(value, p) *value =
        fmax(scan.least, fmin(*value + share * room_of(*value, scan.least, scan.most), scan.most));
}

// A smooth field that touches 0 dips a little below it. One that stays above is left as it is.
static void lift_dips(Planes *p, Outcome outcome) {
    if (outcome.negative == 0) return;
    FOR_VALUES(value, p) *value = fmax(*value, 0) * outcome.mean / (outcome.mean + outcome.negative);
}

Status remap(const Setup *s, const Input *input, const Gridded *data, FieldScan scan, Regridding *how,
             Planes *p) {
    if (gridded_is_uniform(data)) {
        FOR_VALUES(value, p) *value = scan.mean;
        return STATUS_OK;
    }
    Marks marks;
    TRY(team_agree(marks_find(s->c, input, data, &marks)));
    if (has_marks(marks)) return team_agree(resample_with_marks(data, marks, s->grid, p->held, p->values));
    // A region need not keep the data's total, but must not get ripples from their jumps, or a sign that they
    // lack.
    bool is_window = data->phi && isnan(data->outside) && !data->is_vector;
    if (is_window && !(input && input->is_boundary) && *how < REGRID_BOUNDED &&
        scan.roughness > ROUGH * (scan.most - scan.least))
        *how = REGRID_BOUNDED;
    TRY(team_agree(resample_any(data, *how, s->grid, p->held, p->values)));
    if (is_window && scan.least >= 0) FOR_VALUES(value, p) *value = fmax(*value, 0);
    if (gridded_is_regional(data) || data->is_vector || scan.least < 0 || scan.least == scan.most)
        return STATUS_OK;
    Outcome outcome = outcome_of(s, p, scan);
    bool has_own_total =
        s->grid.surface && !data->surface; // as the data lie on a sphere, and the grid does not
    if (has_own_total) scan.mean = outcome.mean;
    if (gridded_is_on(data, s->grid) || !has_done_harm(scan, outcome)) {
        lift_dips(p, outcome);
        return STATUS_OK;
    }
    *how = REGRID_CONSERVED;
    TRY(team_agree(resample(data, *how, s->grid, p->held, p->values)));
    if (!has_own_total) match_mean(p, scan, outcome_of(s, p, scan));
    return STATUS_OK;
}
