#include "analysis/helmholtz.h"

#include "analysis/poisson.h"
#include "base/team.h"
#include "config.h"
#include "method/balanced.h"
#include "method/regrid.h"

static void move_rings(const Setup *s, bool to_leader, const double *from, double *to) {
    AUTO_FREE Band *whole = NEW(Band, team_size());
    whole[0] = (Band){0, s->grid.n_theta};
    bands_fetch(to_leader ? s->bands : whole, to_leader ? whole : s->bands, sizeof(double) * s->grid.n_phi,
                from, to);
}

#if HAVE_SHARP
#include "analysis/sharp.h"

// Fields on the whole grid. Only the leading rank holds their values.
typedef struct {
    const Setup *setup;
    sharp_alm_info *layout;
    double *maps[2], *coefficients[2];
} Scratch;

static Scratch work_new(const Setup *s) {
    Scratch w = {s, sharp_layout(s->grid, s->grid.n_theta - 1)};
    for (int i = 0; i < 2; i++) {
        w.maps[i] = NEW(double, team_leads() ? grid_cells(s->grid) : 0);
        w.coefficients[i] = NEW(double, team_leads() ? 2 * sharp_alm_count(w.layout) : 0);
    }
    return w;
}

static void work_release(Scratch *w) {
    sharp_destroy_alm_info(w->layout);
    for (int i = 0; i < 2; i++) free(w->maps[i]), free(w->coefficients[i]);
}

typedef struct {
    const double *values;
    size_t columns;
} MapRows;

static Status read_row(void *context, int row, double *values) {
    const MapRows *rows = context;
    memcpy(values, rows->values + row * rows->columns, sizeof(double) * rows->columns);
    return STATUS_OK;
}

// The grid's own quadrature is exact to half its degrees, so the maps go to twice the rings first. They are
// left empty.
static void analyse(Scratch *w, int spin) {
    Grid grid = w->setup->grid, fine = {2 * grid.n_theta, grid.n_phi};
    Band all = {0, fine.n_theta};
    double *theta = NEW(double, grid.n_theta), *weights = grid_weights(fine), *maps[2] = {NULL};
    for (int ring = 0; ring < grid.n_theta; ring++) theta[ring] = grid_theta(grid, ring);
    for (int ring = 0; ring < fine.n_theta; ring++) weights[ring] *= 2 * PI;
    for (int i = 0; i <= spin; i++) {
        Gridded data = {grid.n_theta,
                        grid.n_phi,
                        theta,
                        grid_phi(grid, 0),
                        spin,
                        read_row,
                        &(MapRows){w->maps[i], (size_t)grid.n_phi}};
        resample(&data, REGRID_INTERPOLATED, fine, all, maps[i] = NEW(double, grid_cells(fine)));
        memset(w->maps[i], 0, sizeof(double) * (size_t)grid_cells(grid));
    }
    sharp_transform(SHARP_MAP2ALM, spin, (SharpRings){fine, all, weights, 1}, w->layout, w->coefficients,
                    maps);
    void *owned[] = {theta, weights, maps[0], maps[1]};
    for (int i = 0; i < COUNT(owned); i++) free(owned[i]);
}

// A vector's coefficients are its scalar's times sqrt(l (l + 1)), and the Laplacian is -l (l + 1).
static void scale_degrees(const Scratch *w, double *coefficients, VectorScalar which, int direction) {
    for (int m = 0; m < w->layout->nm; m++) {
        for (int l = m; l <= w->layout->lmax; l++) {
            double root = sqrt(l * (l + 1.0)), to_scalar = which == SCALAR_VORTICITY ? -root : 1 / root;
            for (int part = 0; part < 2; part++)
                coefficients[2 * sharp_alm_index(w->layout, l, m) + part] *= l == 0          ? 0
                                                                             : direction > 0 ? to_scalar
                                                                                             : 1 / to_scalar;
        }
    }
}

static void synthesise(Scratch *w, int spin, double **coefficients) {
    Grid grid = w->setup->grid;
    sharp_transform(SHARP_ALM2MAP, spin, (SharpRings){grid, {0, grid.n_theta}, NULL, 1}, w->layout,
                    coefficients, w->maps);
}

static void scalar_on_sphere(const Setup *s, VectorScalar which, const Planes *vector, int plane,
                             double *result) {
    AUTO(work_release) Scratch w = work_new(s);
    for (int i = 0; i < 2; i++) move_rings(s, true, planes_row(vector, plane + i, s->band.first), w.maps[i]);
    if (team_leads()) {
        double **part = &w.coefficients[which != SCALAR_POTENTIAL];
        analyse(&w, 1);
        scale_degrees(&w, *part, which, 1);
        synthesise(&w, 0, part);
    }
    move_rings(s, false, w.maps[0], result);
}

static void vector_on_sphere(const Setup *s, VectorScalar which, const double *scalar, Planes *vector,
                             int plane) {
    AUTO(work_release) Scratch w = work_new(s);
    move_rings(s, true, scalar, w.maps[0]);
    if (team_leads()) {
        analyse(&w, 0);
        scale_degrees(&w, w.coefficients[0], which, -1);
        synthesise(&w, 1, (double *[]){w.coefficients[1], w.coefficients[0]});
    }
    for (int i = 0; i < 2; i++) move_rings(s, false, w.maps[i], planes_row(vector, plane + i, s->band.first));
}

#else

// In a build without libsharp these are never called, as a case that needs them is refused.
static void scalar_on_sphere(const Setup *s, VectorScalar which, const Planes *vector, int plane,
                             double *result) {
    (void)s, (void)which, (void)vector, (void)plane;
    *result = NAN;
}

static void vector_on_sphere(const Setup *s, VectorScalar which, const double *scalar, Planes *vector,
                             int plane) {
    (void)which, (void)scalar;
    *planes_row(vector, plane, s->band.first) = NAN;
}

#endif

// Of a vector on the whole grid, with its components in two planes; or with `is_turned`, its curl.
static void find_divergence(const Planes *v, bool is_turned, double *result) {
    Grid grid = v->grid;
    int across = is_turned, along = !is_turned;
    AUTO_FREE double *slope = NEW(double, grid.n_phi);
    for (int ring = 0; ring < grid.n_theta; ring++, result += grid.n_phi) {
        CurvePoint at = grid_point(grid, ring);
        planes_by_theta(v, across, ring, true, result);
        planes_by_phi(v, along, ring, slope);
        for (int i = 0; i < grid.n_phi; i++)
            result[i] += (at.dr * planes_row(v, across, ring)[i] + (is_turned ? -slope[i] : slope[i])) / at.r;
    }
}

// The Laplacian lets nothing through a wall, so a scalar's slope there, which that plane has, becomes a
// source.
static void add_slope_at_wall(const Planes *v, int plane, bool last, bool takes_mean, double *source) {
    Grid grid = v->grid;
    size_t n = (size_t)grid.n_phi;
    AUTO_FREE double *slopes = NEW(double, n);
    double mean = 0;
    for (int k = 0; k < GHOST_RINGS; k++)
        planes_add_ring(v, plane, grid_rings_from(grid, last, k), true, (last ? -1 : 1) * balanced_to_wall(k),
                        slopes);
    for (size_t i = 0; i < n; i++) mean += slopes[i] / (double)n;
    for (int k = 0; k < GHOST_RINGS; k++) {
        int ring = grid_rings_from(grid, last, k);
        for (size_t i = 0; i < n; i++)
            source[ring * n + i] += balanced_wall_inflow(grid, ring) * (takes_mean ? mean : slopes[i]);
    }
}

// The stream function is the same all along a wall, and the potential has the flow through it.
static void scalar_on_surface(const Planes *vector, VectorScalar which, double *result) {
    bool is_turned = which != SCALAR_POTENTIAL;
    find_divergence(vector, is_turned, result);
    if (which == SCALAR_VORTICITY) return;
    for (int last = 0; last < 2; last++)
        if (surface_end(vector->grid.surface, last) == END_WALL)
            add_slope_at_wall(vector, is_turned, last, is_turned, result);
    poisson_solve(vector->grid, is_turned ? HOLDS_WAVES : HOLDS_NOTHING, result);
}

static Planes whole_planes(const Setup *s, int count) {
    return planes_new(s->grid, (Band){0, s->grid.n_theta}, team_leads() ? count : 0);
}

void scalar_of_vector(const Setup *s, VectorScalar which, const Planes *vector, int plane, double *result) {
    if (!s->grid.surface) {
        scalar_on_sphere(s, which, vector, plane, result);
        return;
    }
    AUTO(planes_release) Planes whole = whole_planes(s, 2), scalar = whole_planes(s, 1);
    for (int i = 0; i < 2; i++)
        move_rings(s, true, planes_row(vector, plane + i, s->band.first),
                   team_leads() ? planes_row(&whole, i, 0) : whole.values);
    if (team_leads()) scalar_on_surface(&whole, which, scalar.values);
    move_rings(s, false, scalar.values, result);
}

void vector_of_scalar(const Setup *s, VectorScalar which, const double *scalar, Planes *vector, int plane) {
    if (!s->grid.surface) {
        vector_on_sphere(s, which, scalar, vector, plane);
        return;
    }
    AUTO(planes_release)
    Planes whole = whole_planes(s, which == SCALAR_VORTICITY), stream = planes_new(s->grid, s->band, 1);
    memcpy(planes_row(&stream, 0, s->band.first), scalar, sizeof(double) * s->band.count * s->grid.n_phi);
    if (which == SCALAR_VORTICITY) {
        move_rings(s, true, scalar, whole.values);
        if (team_leads()) poisson_solve(s->grid, HOLDS_ALL, whole.values);
        move_rings(s, false, whole.values, planes_row(&stream, 0, s->band.first));
    }
    planes_share_edges(&stream);
    for (int ring = s->band.first; ring < band_end(s->band); ring++) {
        double *south = planes_row(vector, plane, ring), r = grid_r(s->grid, ring);
        planes_by_theta(&stream, 0, ring, false, planes_row(vector, plane + 1, ring));
        planes_by_phi(&stream, 0, ring, south);
        for (int i = 0; i < s->grid.n_phi; i++) south[i] /= -r;
    }
}
