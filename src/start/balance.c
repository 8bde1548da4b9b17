// The gradient-wind balance g d(surface)/d(theta) = u (2 Omega R cos(theta) + u cot(theta)).
#include "start/balance.h"

#include "method/interpolate.h"

#include <math.h>
#include <stdlib.h>

enum { INTERVALS = 2048, LONGITUDES = 24 };

struct Balance {
    Profile surface;
    FlowFormula bottom;
};

static double surface_slope(const Case *c, FlowFormula *wind, double theta) {
    int count = wind->varies_with_longitude ? LONGITUDES : 1;
    double u = 0;
    for (int i = 0; i < count; i++)
        u += flow_formula_at(wind, place_at(theta, (i + 0.5) * 2 * PI / count)).u.phi / count;
    return u * (2 * c->rotation * c->radius * cos(theta) + u / tan(theta)) / c->gravity;
}

static double mean_bottom(const Case *c, FlowFormula *bottom) {
    if (formula_is_zero(c->formulas, c->topography)) return 0;
    Grid grid = {min_int(c->grid.n_theta, 512), min_int(c->grid.n_phi, 1024)};
    double *weights = grid_weights(grid), mean = 0;
    for (int ring = 0; ring < grid.n_theta; ring++)
        for (int i = 0; i < grid.n_phi; i++)
            mean += weights[ring] / (2 * grid.n_phi) *
                    flow_formula_at(bottom, place_at(grid_theta(grid, ring), grid_phi(grid, i))).rho;
    free(weights);
    return mean;
}

Balance *balance_new(const Setup *setup) {
    const Case *c = setup->c;
    Balance *balance = NEW(Balance, 1);
    *balance = (Balance){profile_new(INTERVALS, false), setup_formula(setup, c->topography, NULL)};
    FlowFormula wind = setup_formula(setup, 0, c->initial.velocity);
    Grid fine = {INTERVALS, 1};
    double *surface = balance->surface.values, *weights = grid_weights(fine), mean = 0;
    for (int i = 1; i < INTERVALS; i++) {
        surface[i] = surface[i - 1];
        for (int k = 0; k < GAUSS_POINTS; k++)
            surface[i] += grid_h(fine) * GAUSS_WEIGHTS[k] *
                          surface_slope(c, &wind, grid_theta(fine, i - 1) + GAUSS_NODES[k] * grid_h(fine));
        mean += weights[i] / 2 * surface[i];
    }
    double lift = c->initial.mean_depth + mean_bottom(c, &balance->bottom) - mean;
    for (int i = 0; i < INTERVALS; i++) surface[i] += lift;
    free(weights);
    flow_formula_release(&wind);
    return balance;
}

void balance_release(Balance *balance) {
    if (!balance) return;
    profile_release(&balance->surface);
    flow_formula_release(&balance->bottom);
    free(balance);
}

double balance_depth(Balance *balance, Place place) {
    return profile_at(&balance->surface, place.theta) - flow_formula_at(&balance->bottom, place).rho;
}
