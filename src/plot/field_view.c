#include "plot/field_view.h"

#include "base/duration.h"

FieldView field_view_new(Grid stored, int most_rings) {
    Grid grid = {stored.n_theta / divide_up(stored.n_theta, most_rings),
                 stored.n_phi / divide_up(stored.n_phi, 2 * most_rings), stored.surface};
    return field_view_like(&(FieldView){grid}, stored);
}

FieldView field_view_like(const FieldView *other, Grid stored) {
    return (FieldView){other->grid, NEW(double, grid_cells(other->grid)),
                       NEW(double, grid_cells(other->grid)), NEW(double, 2 * stored.n_theta)};
}

void field_view_release(FieldView *v) {
    free(v->values);
    free(v->land);
    free(v->circle);
    *v = (FieldView){0};
}

// The first of `fine` cells that lies in a coarse one.
static int first_within(int cell, int coarse, int fine) {
    return (int)((2LL * cell * fine + coarse) / (2LL * coarse));
}

// `depths` is NaN on land. `shares` sums the weights of the cells that have a value.
static void add_to_means(FieldView *v, Grid stored, int coarse_ring, const double *row, const double *depths,
                         double *shares) {
    Grid g = v->grid;
    int rings = first_within(coarse_ring + 1, g.n_theta, stored.n_theta) -
                first_within(coarse_ring, g.n_theta, stored.n_theta);
    size_t at = (size_t)coarse_ring * g.n_phi;
    for (int column = 0, from = 0, to; column < g.n_phi; column++, at++, from = to) {
        to = g.n_phi == stored.n_phi ? column + 1 : first_within(column + 1, g.n_phi, stored.n_phi);
        double share = 1.0 / (rings * (to - from));
        for (int i = from; i < to; i++) {
            if (isnan(depths[i])) v->land[at] += share;
            if (isnan(depths[i]) || isnan(row[i])) continue;
            v->values[at] += share * row[i];
            shares[at] += share;
            if (row[i] < v->range.low) v->range.low = row[i];
            if (row[i] > v->range.high) v->range.high = row[i];
        }
    }
}

static Status read_chunk(const Store *s, int field, int frame, Band rings, double *values, double *depths) {
    TRY(store_read(s, field, frame, rings, values));
    for (size_t i = 0;
         store_field_is_time(s, field) && store_is_in_si(s) && i < (size_t)rings.count * s->grid.n_phi; i++)
        values[i] /= HOUR;
    return store_has_land(s) ? store_read_wet(s, FIELD_DENSITY, frame, rings, depths) : STATUS_OK;
}

// A profile has a gap on land, but for the depth, which is 0 there.
static void add_to_circle(FieldView *v, const Store *s, int field, int ring, const double *row,
                          const double *depths) {
    int middle = s->grid.n_phi / 2; // a region's profile goes down its middle
    if (!surface_goes_round(s->grid.surface))
        v->circle[ring] = field != FIELD_DENSITY && isnan(depths[middle]) ? NAN : row[middle];
    for (int is_far = 0; is_far < 2 && surface_goes_round(s->grid.surface); is_far++) {
        bool is_gap = field != FIELD_DENSITY && isnan(ring_on_circle(depths, s->grid.n_phi, is_far, false));
        v->circle[is_far ? 2 * s->grid.n_theta - 1 - ring : ring] =
            is_gap ? NAN : ring_on_circle(row, s->grid.n_phi, is_far, s->catalog.of[field].is_vector);
    }
}

Status field_view_read(FieldView *v, const Store *s, int field, int frame) {
    int rings = s->grid.n_theta, coarse_ring = 0;
    size_t n = (size_t)s->grid.n_phi, cells = (size_t)grid_cells(v->grid);
    AUTO_FREE double *chunk = NEW(double, 2 * n * s->chunk_rings);
    double *depths = chunk + n * s->chunk_rings;
    AUTO_FREE double *shares = NEW(double, cells);
    memset(v->values, 0, cells * sizeof(double));
    memset(v->land, 0, cells * sizeof(double));
    v->range = EMPTY_RANGE;
    for (int ring = 0; ring < rings; ring++) {
        size_t at = (size_t)(ring % s->chunk_rings) * n;
        if (at == 0)
            TRY(read_chunk(s, field, frame, (Band){ring, min_int(s->chunk_rings, rings - ring)}, chunk,
                           depths));
        coarse_ring += ring == first_within(coarse_ring + 1, v->grid.n_theta, rings);
        add_to_means(v, s->grid, coarse_ring, chunk + at, depths + at, shares);
        add_to_circle(v, s, field, ring, chunk + at, depths + at);
    }
    for (size_t i = 0; i < cells; i++) v->values[i] /= shares[i];
    return STATUS_OK;
}

void field_view_crop(FieldView *v, Region region) {
    Grid g = v->grid;
    double middle = (region.lon.low + region.lon.high) / 2, *value = v->values,
           unit = surface_degrees(g.surface);
    for (int ring = 0; ring < g.n_theta; ring++) {
        double beyond =
            fmax(region.lat.low - grid_parallel(g, ring), grid_parallel(g, ring) - region.lat.high);
        for (int i = 0; i < g.n_phi; i++, value++) {
            double aside = grid_longitude(g, i) - middle;
            if (beyond > unit * grid_dtheta(g) ||
                fabs(surface_is_flat(g.surface) ? aside : remainder(aside, 360)) >
                    region.lon.high - middle + unit * grid_dphi(g))
                *value = NAN;
        }
    }
    v->range = range_of_values(v->values, (size_t)grid_cells(g));
}

void field_view_subtract(FieldView *v, const Store *s, int field, const double *other) {
    int rings = s->grid.n_theta, n = v->grid.n_phi;
    for (int ring = 0; ring < rings; ring++) {
        const double *row = other + (size_t)((double)ring * v->grid.n_theta / rings) * n;
        v->circle[ring] -= !surface_goes_round(s->grid.surface)
                               ? row[n / 2]
                               : ring_on_circle(row, n, false, s->catalog.of[field].is_vector);
        v->circle[2 * rings - 1 - ring] -= ring_on_circle(row, n, true, s->catalog.of[field].is_vector);
    }
    size_t cells = (size_t)grid_cells(v->grid);
    for (size_t i = 0; i < cells; i++) v->values[i] -= other[i];
    v->range = range_of_values(v->values, cells);
}

Range usual_range(Grid grid, const double *values, Range whole) {
    enum { SAMPLES = 10000, FEWEST = 100 };
    const double golden = 0.6180339887498949;
    double *sample = NEW(double, SAMPLES);
    int count = 0;
    for (int i = 0; i < SAMPLES; i++) {
        int ring = (int)(grid.surface ? (i + 0.5) / SAMPLES * grid.n_theta
                                      : acos(1 - (2 * i + 1.0) / SAMPLES) / grid_h(grid)),
            column = (int)(fmod(i * golden, 1) * grid.n_phi);
        sample[count] = values[(size_t)ring * grid.n_phi + column];
        count += !isnan(sample[count]);
    }
    sort_numbers(sample, count);
    // On a small grid, at least a cell or two.
    int left_out = (int)(count * fmin(0.02, fmax(0.002, 3 / grid_cells(grid))));
    Range usual = count > FEWEST ? (Range){sample[left_out], sample[count - 1 - left_out]} : whole;
    free(sample);
    double span = usual.high - usual.low;
    if (!(span > 1e-9 * (whole.high - whole.low))) return whole; // a lone feature on a flat field
    return (Range){usual.low - whole.low > 0.25 * span ? usual.low : whole.low,
                   whole.high - usual.high > 0.25 * span ? usual.high : whole.high};
}

double liveliest_latitude(const FieldView *field) {
    double most = -1, lat = 0;
    for (int ring = 0; ring < field->grid.n_theta; ring++) {
        const double *row = field->values + (size_t)ring * field->grid.n_phi;
        double sum = 0, squares = 0, base = NAN, count = 0;
        for (int i = 0; i < field->grid.n_phi; i++) {
            if (isnan(base)) base = row[i];
            if (!isnan(row[i])) sum += row[i] - base, squares += square(row[i] - base), count++;
        }
        double variation = (squares - square(sum) / count) * grid_r(field->grid, ring);
        if (variation > 1.000001 * most) most = variation, lat = grid_parallel(field->grid, ring);
    }
    return field->grid.surface ? lat : round(lat);
}

double mean_of_ring(Grid grid, const double *values, int ring) {
    double sum = 0, count = 0;
    for (const double *at = values + (size_t)ring * grid.n_phi; at < values + (ring + 1LL) * grid.n_phi; at++)
        if (!isnan(*at)) sum += *at, count++;
    return sum / count;
}
