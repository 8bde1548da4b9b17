#include "analysis/norms.h"

#include "base/team.h"
#include "method/balanced.h"

enum { VELOCITY = FIELD_COUNT, QUANTITIES };
enum { L1, L2, LINF, NORM_COUNT };

typedef struct {
    double error[NORM_COUNT], size[NORM_COUNT];
} Sums;

struct Norms {
    Grid grid;
    const Catalog *catalog;
    FieldSet fields;
    int layer;
    Sums *rings;      // [ring][quantity]
    double **surface; // the expected one, on the rings that have been added
};

Norms *norms_new(Grid grid, const Catalog *catalog, FieldSet fields, int layer) {
    Norms *norms = NEW(Norms, 1);
    if (field_in(fields, FIELD_U_THETA) && field_in(fields, FIELD_U_PHI)) fields |= field_bit(VELOCITY);
    *norms = (Norms){grid,
                     catalog,
                     fields,
                     layer,
                     NEW(Sums, (size_t)grid.n_theta * QUANTITIES),
                     NEW(double *, grid.n_theta)};
    return norms;
}

static void add_value(double *sums, double value) {
    sums[L1] += fabs(value);
    sums[L2] += value * value;
    sums[LINF] = isnan(value) || fabs(value) > sums[LINF] ? fabs(value) : sums[LINF];
}

void norms_add_ring(Norms *norms, int ring, double *const *found, double *const *expected) {
    if (field_in(norms->fields, FIELD_SURFACE))
        norms->surface[ring] = memcpy(NEW(double, norms->grid.n_phi), expected[FIELD_SURFACE],
                                      sizeof(double) * norms->grid.n_phi);
    for (int k = 0; k < QUANTITIES; k++) {
        Sums *sums = &norms->rings[ring * QUANTITIES + k];
        for (int i = 0; i < norms->grid.n_phi && field_in(norms->fields, k); i++) {
            if (k == VELOCITY) {
                double south = expected[FIELD_U_THETA][i], east = expected[FIELD_U_PHI][i];
                add_value(sums->error, hypot(found[FIELD_U_THETA][i] - south, found[FIELD_U_PHI][i] - east));
                add_value(sums->size, hypot(south, east));
            } else {
                add_value(sums->error, found[k][i] - expected[k][i]);
                add_value(sums->size, expected[k][i]);
            }
        }
    }
}

static void add_ring(double *total, const double *ring, double weight) {
    total[L1] += weight * ring[L1];
    total[L2] += weight * ring[L2];
    total[LINF] = isnan(ring[LINF]) || ring[LINF] > total[LINF] ? ring[LINF] : total[LINF];
}

static Sums over_surface(const Norms *norms, const double *weights, int quantity) {
    Sums total = {0};
    for (int ring = 0; ring < norms->grid.n_theta; ring++) {
        const Sums *sums = &norms->rings[ring * QUANTITIES + quantity];
        add_ring(total.error, sums->error, weights[ring] / norms->grid.n_phi);
        add_ring(total.size, sums->size, weights[ring] / norms->grid.n_phi);
    }
    total.error[L2] = sqrt(total.error[L2]);
    total.size[L2] = sqrt(total.size[L2]);
    return total;
}

// The surface's height above 0 is arbitrary, so its size is that of its waves, unless it has none.
static void measure_waves(Norms *norms, const double *weights) {
    Grid grid = norms->grid;
    double *means = NEW(double, grid.n_theta), level = 0, highest = 0;
    for (int ring = 0; ring < grid.n_theta; ring++)
        for (int i = 0; norms->surface[ring] && i < grid.n_phi; i++)
            means[ring] += norms->surface[ring][i] / grid.n_phi;
    team_sum(means, grid.n_theta);
    for (int ring = 0; ring < grid.n_theta; ring++) level += weights[ring] * means[ring];
    free(means);
    AUTO_FREE Sums *waves = NEW(Sums, grid.n_theta);
    for (int ring = 0; ring < grid.n_theta; ring++) {
        for (int i = 0; norms->surface[ring] && i < grid.n_phi; i++)
            add_value(waves[ring].size, norms->surface[ring][i] - level);
        highest = fmax(highest, waves[ring].size[LINF]);
        free(norms->surface[ring]);
    }
    team_max(&highest, 1);
    for (int ring = 0; ring < grid.n_theta && highest > 1e-12 * fabs(level); ring++)
        memcpy(norms->rings[ring * QUANTITIES + FIELD_SURFACE].size, waves[ring].size, sizeof waves->size);
}

static Label name_of(const Norms *norms, int quantity) {
    if (quantity != VELOCITY) return catalog_name(norms->catalog, quantity, norms->layer);
    return norms->catalog->layers ? label("velocity_%d", norms->layer + 1) : label("velocity");
}

void norms_finish(Norms *norms, double radius, cJSON *errors) {
    static const char *const endings[NORM_COUNT] = {"l1", "l2", "linf"};
    AUTO_FREE double *weights = grid_weights(norms->grid);
    double whole_weight = grid_total_weight(norms->grid, 0);
    for (int ring = 0; ring < norms->grid.n_theta; ring++) weights[ring] /= whole_weight;
    measure_waves(norms, weights);
    team_sum((double *)norms->rings, norms->grid.n_theta * QUANTITIES * 2 * NORM_COUNT);
    Sums velocity = over_surface(norms, weights, VELOCITY);
    for (int k = 0; k < QUANTITIES; k++) {
        Sums total = over_surface(norms, weights, k);
        double per_velocity = k == FIELD_U_THETA || k == FIELD_U_PHI          ? 1
                              : k == FIELD_VORTICITY || k == FIELD_DIVERGENCE ? 1 / radius
                                                                              : 0;
        for (int norm = 0; norm < NORM_COUNT && field_in(norms->fields, k); norm++) {
            double whole = per_velocity * velocity.size[norm],
                   size = total.size[norm] < 1e-9 * whole ? whole : total.size[norm];
            double error = total.error[norm] / (size > 0 ? size : 1);
            Label name = label("%s_%s", name_of(norms, k).text, endings[norm]);
            if (isfinite(error)) cJSON_AddNumberToObject(errors, name.text, error);
            if (!isfinite(error) && norm == L1 && k != VELOCITY)
                notice(NOTICE_WARNING, "reference: %s is not finite everywhere, so it has no error",
                       norms->catalog->of[k].name.text);
        }
    }
    free(norms->rings);
    free((void *)norms->surface);
    free(norms);
}
