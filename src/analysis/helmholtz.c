#include "analysis/helmholtz.h"

#include "base/team.h"
#include "config.h"
#include "method/balanced.h"
#include "method/regrid.h"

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

static void move_rings(const Setup *s, bool to_leader, const double *from, double *to) {
    AUTO_FREE Band *whole = NEW(Band, team_size());
    whole[0] = (Band){0, s->grid.n_theta};
    bands_fetch(to_leader ? s->bands : whole, to_leader ? whole : s->bands, sizeof(double) * s->grid.n_phi,
                from, to);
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

void scalar_of_vector(const Setup *s, VectorScalar which, const Planes *vector, int plane, double *result) {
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

void vector_of_scalar(const Setup *s, VectorScalar which, const double *scalar, Planes *vector, int plane) {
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
void scalar_of_vector(const Setup *s, VectorScalar which, const Planes *vector, int plane, double *result) {
    (void)s, (void)which, (void)vector, (void)plane;
    *result = NAN;
}

void vector_of_scalar(const Setup *s, VectorScalar which, const double *scalar, Planes *vector, int plane) {
    (void)which, (void)scalar;
    *planes_row(vector, plane, s->band.first) = NAN;
}

#endif
