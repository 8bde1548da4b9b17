#include "analysis/planes.h"

#include "base/team.h"
#include "method/interpolate.h"

Planes planes_new(Grid grid, Band band, int count) {
    Band held = grid_band_widened(grid, band, GHOST_RINGS);
    return (Planes){grid, band, held, count, NEW(double, (size_t)count *held.count *grid.n_phi)};
}

void planes_release(Planes *planes) {
    free(planes->values);
    planes->values = NULL;
}

void planes_clear(Planes *p) {
    memset(p->values, 0, sizeof(double) * p->count * p->held.count * p->grid.n_phi);
}

double own_array_at(const double *array, Grid grid, int ring, int column) {
    Window own = grid_own_cells(grid);
    int row = clamp_int(grid_ring_within(grid, ring) - own.rings.first, 0, own.rings.count - 1);
    return array[(size_t)row * own.columns.count +
                 clamp_int(grid_column_within(grid, column, NULL) - own.columns.first, 0,
                           own.columns.count - 1)];
}

void planes_take_own(Planes *p, int plane, const double *array, double rest, double unit) {
    Window own = grid_own_cells(p->grid);
    Band rings = band_overlap(p->band, own.rings);
    for (int ring = rings.first; ring < band_end(rings); ring++)
        for (int i = own.columns.first; i < band_end(own.columns); i++)
            planes_row(p, plane, ring)[i] = (own_array_at(array, p->grid, ring, i) - rest) / unit;
}

void planes_give_own(const Planes *p, int plane, double *array) {
    Window own = grid_own_cells(p->grid);
    for (int ring = own.rings.first; ring < band_end(own.rings); ring++, array += own.columns.count)
        memcpy(array, planes_row(p, plane, ring) + own.columns.first, sizeof(double) * own.columns.count);
}

void planes_share_edges(Planes *p) {
    size_t size = sizeof(double) * GHOST_RINGS * (size_t)p->grid.n_phi;
    int first = p->band.first, end = band_end(p->band), north = wrap_index(team_rank() - 1, team_size()),
        south = (team_rank() + 1) % team_size();
    bool has_north = p->held.first<first, has_south = band_end(p->held)> end;
    for (int plane = 0; plane < p->count && team_size() > 1; plane++) {
        TeamMessage messages[4];
        int count = 0;
        // The messages that go north come first, since two ranks on a loop meet on both sides.
        if (has_north) messages[count++] = (TeamMessage){north, false, planes_row(p, plane, first), size};
        if (has_south) messages[count++] = (TeamMessage){south, true, planes_row(p, plane, end), size};
        if (has_south)
            messages[count++] = (TeamMessage){south, false, planes_row(p, plane, end - GHOST_RINGS), size};
        if (has_north)
            messages[count++] = (TeamMessage){north, true, planes_row(p, plane, first - GHOST_RINGS), size};
        team_exchange(messages, count);
    }
}

static double difference_weight(int k) {
    return (double)difference_share(k) / STENCIL_UNIT;
}

void planes_add_ring(const Planes *p, int plane, int ring, bool is_vector, double factor,
                     double *restrict sum) {
    bool is_beyond_pole = grid_rings_from_end(p->grid, END_POLE, ring) < 0;
    int n = p->grid.n_phi, turn = is_beyond_pole ? n / 2 : 0;
    if (is_beyond_pole && is_vector) factor = -factor;
    const double *row = planes_row(p, plane, planes_held_ring(p, grid_ring_within(p->grid, ring)));
    for (int i = 0; i < n - turn; i++) sum[i] += factor * row[i + turn];
    for (int i = n - turn; i < n; i++) sum[i] += factor * row[i + turn - n];
}

static void add_one_sided(const Planes *p, int plane, bool last, int distance, double *slope) {
    double weights[STENCIL_CELLS];
    one_sided_weights(distance, weights);
    for (int k = 0; k < STENCIL_CELLS; k++)
        planes_add_ring(p, plane, grid_rings_from(p->grid, last, k), false,
                        (last ? -1 : 1) * weights[k] / grid_h(p->grid), slope);
}

void planes_by_theta(const Planes *p, int plane, int ring, bool is_vector, double *slope) {
    for (int i = 0; i < p->grid.n_phi; i++) slope[i] = 0;
    int from_wall = grid_rings_from_end(p->grid, END_WALL, ring);
    if (from_wall < GHOST_RINGS) add_one_sided(p, plane, from_wall != ring, from_wall, slope);
    for (int k = 1; k <= GHOST_RINGS && from_wall >= GHOST_RINGS; k++) {
        planes_add_ring(p, plane, ring + k, is_vector, difference_weight(k) / grid_h(p->grid), slope);
        planes_add_ring(p, plane, ring - k, is_vector, -difference_weight(k) / grid_h(p->grid), slope);
    }
}

static double wrapped_difference(const double *row, int n, int i) {
    double sum = 0;
    for (int k = 1; k <= GHOST_RINGS; k++)
        sum += difference_weight(k) * (row[wrap_index(i + k, n)] - row[wrap_index(i - k, n)]);
    return sum;
}

void planes_by_phi(const Planes *p, int plane, int ring, double *slope) {
    const double *row = planes_row(p, plane, ring);
    int n = p->grid.n_phi;
    double scale = 1 / grid_dphi(p->grid);
    for (int i = GHOST_RINGS; i < n - GHOST_RINGS; i++)
        slope[i] = scale * (difference_weight(1) * (row[i + 1] - row[i - 1]) +
                            difference_weight(2) * (row[i + 2] - row[i - 2]) +
                            difference_weight(3) * (row[i + 3] - row[i - 3]));
    for (int i = 0; i < min_int(GHOST_RINGS, n); i++) {
        slope[i] = n == 1 ? 0 : scale * wrapped_difference(row, n, i);
        slope[n - 1 - i] = n == 1 ? 0 : scale * wrapped_difference(row, n, n - 1 - i);
    }
}

double planes_value_at(const Planes *p, int plane, Place place, bool is_vector) {
    Grid g = p->grid;
    double row = grid_rings_to(g, place.theta) - 0.5, column = grid_columns_to(g, place.phi) - 0.5, sum = 0;
    if (p->held.count < g.n_theta ||
        fabs(row - round(row)) + fabs(column - round(column)) < (surface_is_region(g.surface) ? 1e-6 : 1e-9))
        return planes_row(p, plane,
                          clamp_int(planes_held_ring(p, (int)round(row)), p->held.first,
                                    band_end(p->held) - 1))[wrap_index((int)round(column), g.n_phi)];
    Patch patch = patch_around(g, place, INTERPOLATION_POINTS);
    for (int k = 0; k < INTERPOLATION_POINTS; k++) {
        const double *values = planes_row(p, plane, planes_held_ring(p, patch.rings[k]));
        double weight = patch.is_beyond[k] && is_vector ? -patch.down[k] : patch.down[k];
        for (int i = 0; i < INTERPOLATION_POINTS; i++)
            sum += weight * patch.along[i] * values[(patch.columns[k] + i) % g.n_phi];
    }
    return sum;
}
