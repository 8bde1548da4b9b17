#include "observe/harmonics.h"

#include "base/team.h"

// A term of which the others leave less than this share is lost in round-off.
#define LEAST_PIVOT 1e-10

static int terms_of(const Case *c) {
    return 1 + 2 * c->output.harmonics.count;
}

// In a lower triangle.
static int entry(int row, int column) {
    return row * (row + 1) / 2 + column;
}

static double before_steps(Simulation *s) {
    if (!s->c->output.harmonics.count) return INFINITY;
    return fmax(s->clock.done + 1, floor((s->c->output.harmonics_from - s->clock.origin) / s->clock.dt));
}

static void take_sample(Simulation *s) {
    const FittedWaves *waves = &s->c->output.harmonics;
    Clock *clock = &s->clock;
    double weight = fmin(clock->dt, clock->time - s->c->output.harmonics_from) / s->setup.units.time,
           terms[MOST_FIT_TERMS] = {1};
    if (!waves->count || !(weight > 0)) return;
    for (int i = 0; i < waves->count; i++)
        constituent_at(&waves->at[i].wave, clock->time, &terms[1 + 2 * i], &terms[2 + 2 * i]);
    solver_set(s->solver, "is_first_fit", clock->fit[0] == 0);
    for (int row = terms_of(s->c) - 1; row >= 0; row--) {
        for (int column = 0; column <= row; column++)
            clock->fit[entry(row, column)] += weight * terms[row] * terms[column];
        terms[row] *= weight;
    }
    solver_give(s->solver, "fit_weights", terms, (size_t)terms_of(s->c));
    solver_run(s->solver, "fit", simulation_time(s));
}

const Sampler HARMONICS_SAMPLER = {.before_steps = before_steps, .after_steps = take_sample};

FieldSet harmonics_catalog(const Setup *setup, Catalog *catalog) {
    const Case *c = setup->c;
    catalog_begin_harmonics(catalog, c->method.model, case_is_in_si(c), c->method.layers);
    FOR_FIELDS(field, case_probed(c)) {
        for (int i = 0; i < 2 * c->output.harmonics.count; i++) {
            const char *wave = c->output.harmonics.at[i / 2].name, *part = i % 2 ? "phase" : "amplitude";
            catalog_add_harmonic(catalog, field_made_of(&c->fields, field, label("%s_%s", wave, part).text,
                                                        label("%s %s of", wave, part).text,
                                                        i % 2 ? label("degree") : c->fields.of[field].unit));
        }
    }
    return catalog->known & ~(setup->method.coasts ? 0 : field_bit(FIELD_DENSITY));
}

// By Cholesky's method. Returns whether the matrix is regular.
static bool factor_fit(const Simulation *s, double *lower) {
    for (int row = 0; row < terms_of(s->c); row++) {
        for (int column = 0; column <= row; column++) {
            double rest = s->clock.fit[entry(row, column)];
            for (int k = 0; k < column; k++) rest -= lower[entry(row, k)] * lower[entry(column, k)];
            if (column == row && !(rest > LEAST_PIVOT * s->clock.fit[0])) return false;
            lower[entry(row, column)] = column == row ? sqrt(rest) : rest / lower[entry(column, column)];
        }
    }
    return true;
}

static void solve_fit(const double *lower, int terms, double *x) {
    for (int row = 0; row < terms; row++) {
        for (int k = 0; k < row; k++) x[row] -= lower[entry(row, k)] * x[k];
        x[row] /= lower[entry(row, row)];
    }
    for (int row = terms - 1; row >= 0; row--) {
        for (int k = row + 1; k < terms; k++) x[row] -= lower[entry(k, row)] * x[k];
        x[row] /= lower[entry(row, row)];
    }
}

bool harmonics_are_known(const Simulation *s) {
    double lower[COUNT(s->clock.fit)];
    return s->c->output.harmonics.count && factor_fit(s, lower);
}

typedef struct {
    const Simulation *simulation;
    const Setup *setup;                         // of a layer
    double lower[COUNT((Clock){0}.fit)], *sums; // those of one ring
} Fit;

// Gives the factors of the terms, and returns the field whose samples they come from.
static int fit_cell(const Fit *fit, int field, size_t column, double *x) {
    const Simulation *s = fit->simulation;
    FieldSet fitted = (FieldSet)plan_macro(solver_plan(s->solver), "FITTED");
    size_t n = (size_t)s->c->grid.n_phi, terms = (size_t)terms_of(s->c),
           parts = 1 + (s->setup.method.precision == PRECISION_SINGLE);
    int source = field_in(fitted, field) ? field : FIELD_SURFACE;
    const double *own = fit->sums + (size_t)field_rank(fitted, source) * (1 + parts * terms) * n + column;
    for (size_t term = 0; term < terms; term++)
        x[term] = own[(1 + term) * n] + (parts > 1 ? own[(1 + terms + term) * n] : 0);
    solve_fit(fit->lower, (int)terms, x);
    x[0] += *own;
    return source;
}

static void convert_cell(const Fit *fit, int ring, int column, Planes *planes) {
    const Setup *setup = fit->setup;
    double x[MOST_FIT_TERMS] = {0};
    int plane = 0;
    if (setup->method.coasts) {
        int source = fit_cell(fit, FIELD_DENSITY, (size_t)column, x);
        planes_row(planes, plane++, ring)[column] =
            isnan(*x) ? NAN : sampled_value(setup, FIELD_DENSITY, source, *x, ring, column);
    }
    FOR_FIELDS(field, case_probed(setup->c)) {
        fit_cell(fit, field, (size_t)column, x);
        for (const double *wave = x + 1; wave < x + terms_of(setup->c); wave += 2) {
            planes_row(planes, plane++, ring)[column] = field_unit(setup, field) * hypot(wave[0], wave[1]);
            planes_row(planes, plane++, ring)[column] = fmod(atan2(wave[1], wave[0]) * 180 / PI + 360, 360);
        }
    }
}

Status harmonics_read(const Simulation *s, int layer, Planes *harmonics) {
    const Setup *setup = setup_of_layer(&s->setup, layer);
    Catalog catalog;
    *harmonics = planes_new(setup->grid, setup->band, field_count(harmonics_catalog(setup, &catalog)));
    AUTO_FREE double *sums =
        NEW(double, plan_field(solver_plan(s->solver), "harmonics")->values * setup->grid.n_phi);
    Fit fit = {s, setup, .sums = sums};
    factor_fit(s, fit.lower);
    Status status = STATUS_OK;
    for (int ring = setup->band.first; ring < band_end(setup->band) && status == STATUS_OK; ring++) {
        status = solver_take_ring(s->solver, "harmonics", layer, ring, sums);
        for (int column = 0; column < setup->grid.n_phi; column++)
            convert_cell(&fit, ring, column, harmonics);
    }
    return team_agree(status);
}
