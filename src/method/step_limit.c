#include "method/step_limit.h"

#include "method/filter.h"
#include "method/shells.h"
#include "method/step_tables.h"

#define RK3_REAL_LIMIT 2.5 // of dt times a rate of decay

// The moments' limits beside a wall, whose closure halves the step along theta. The host model has no walls,
// so these are tested from noise.
// clang-format off
static const double AT_WALLS[2][MOMENT_COLUMNS] = {
    {0.49, 0.52, 0.53, 0.44, 0.39, 0.33, 0.29}, {0.35, 0.36, 0.36, 0.29, 0.26, 0.22, 0.20},
};
// clang-format on

enum { FIFTH_ORDER_ROW = 3 };

static int scheme_row(const Method *method) {
    return min_int(method->advection - UPWIND1, FIFTH_ORDER_ROW);
}

static double limit_of_moments(const Method *method, bool axisymmetric, bool has_walls, double tau_over_h) {
    int column = 0;
    while (tau_over_h > MOMENT_TAU_OVER_H[column]) column++;
    // The one entry that was 4% too high, which the step's safety covers.
    bool was_higher = method->has_old_limits && !axisymmetric && method->advection == UPWIND3 && column == 1;
    return fmin(was_higher ? 0.5 : OF_MOMENTS[!axisymmetric][scheme_row(method)][column],
                has_walls ? AT_WALLS[!axisymmetric][column] : INFINITY);
}

static double limit_of_populations(const Method *method, bool axisymmetric, double tau_over_h) {
    const double *limits =
        (axisymmetric ? AXISYMMETRIC : FILTERED)[method->quadrature - 3][scheme_row(method)];
    if (method->integrator == INTEGRATOR_RK3) return limits[RK3_COLUMN];
    // The limit can drop anywhere between two columns, so the later one holds, except very near tau = 0.
    double near_zero = tau_over_h / 0.003;
    if (near_zero < 1) return limits[0] + (limits[1] - limits[0]) * near_zero;
    int column = 1;
    while (column < RK3_COLUMN && tau_over_h > TAU_OVER_H[column]) column++;
    return limits[column];
}

// The Coriolis force turns the highest moments faster than the velocity, unless relaxation removes them.
static double coriolis_rate(const Method *method, double rotation, double tau, double other_rate) {
    double rate = 2 * fabs(rotation) / sqrt(3), q = method->quadrature;
    if (method_has_moments(method)) return method_stores_stress(method) ? 2 * rate : rate;
    double fastest = sqrt(2 * (q - 1) * (q - 2)); // the spectral radius of the turning matrix
    return rate * (1 + (fastest - 1) * fmin(1, 20 * tau * (rate + other_rate)));
}

StepRule rule_with_decay(StepRule rule, double rate) {
    rule.local_rate += rate / (STEP_SAFETY * RK3_REAL_LIMIT);
    return rule;
}

static double limit_of(const Method *method, Grid grid, bool axisymmetric, double tau_over_h) {
    return method_has_moments(method)
               ? limit_of_moments(method, axisymmetric, surface_meets_walls(grid.surface), tau_over_h)
               : limit_of_populations(method, axisymmetric, tau_over_h) * (0.8 + 0.2 * method->dissipation);
}

// The fastest shell may cross this share of a cell, and these multiply 1 / tau and the rate at which rotation
// turns the highest harmonic.
#define SHELL_CELLS 0.4
#define SHELL_RELAXATION 0.5
#define SHELL_ROTATION 1.2

static StepRule shell_rule(const Method *method, Grid grid, double tau, double rotation, double drag) {
    double unfiltered = method->polar_filter ? 1 : fmax(1, shell_filter_excess(grid, 0, method->harmonics));
    double local = SHELL_RELAXATION / tau + SHELL_ROTATION * method->harmonics * fabs(rotation);
    return rule_with_decay(
        (StepRule){unfiltered * TOP_SHELL_SPEED / (STEP_SAFETY * SHELL_CELLS * grid_h(grid)),
                   local / STEP_SAFETY},
        drag);
}

StepRule rule_with_push(StepRule rule, const Method *method, double acceleration) {
    rule.local_rate += acceleration * method->speeds * (method->harmonics + 3) / (7 * STEP_SAFETY);
    return rule;
}

// Without the filter, the narrowest ring sets the step.
static double binding_spacing(const Method *method, Grid grid, double narrowest) {
    return grid.n_phi > 1 && !method->polar_filter ? fmin(grid_h(grid), narrowest / FILTER_WIDTH)
                                                   : grid_h(grid);
}

static double transport_rate(const Method *method, Grid grid, double tau, double narrowest) {
    double h = binding_spacing(method, grid, narrowest);
    if (method_finds_stress(method)) tau = 0; // see viscous_rate()
    double limit = limit_of(method, grid, grid.n_phi == 1, tau / h), zonal = FILTER_WIDTH * h / narrowest;
    // Cells that are all wider than a filtered one put the limit between the two tables.
    if (grid.surface && zonal < 1)
        limit = 1 / ((1 - zonal) / limit_of(method, grid, true, tau / h) + zonal / limit);
    return 1 / (STEP_SAFETY * limit * h);
}

double ring_pace(const Method *method, Grid grid, double tau, int ring) {
    if (!surface_is_region(grid.surface) || !method_has_moments(method)) return 1;
    bool has_filter = method->polar_filter;
    double narrowest =
        fmin(filter_cell_width(grid, 0, has_filter), filter_cell_width(grid, grid.n_theta - 1, has_filter));
    return fmin(1, transport_rate(method, grid, tau, filter_cell_width(grid, ring, has_filter)) /
                       transport_rate(method, grid, tau, narrowest));
}

StepRule step_rule(const Method *method, Grid grid, double tau, double rotation, double drag) {
    if (method_has_shells(method)) return shell_rule(method, grid, tau, rotation, drag);
    double narrowest = filter_least_width(grid, method->polar_filter),
           h = binding_spacing(method, grid, narrowest);
    StepRule rule = rule_with_decay((StepRule){transport_rate(method, grid, tau, narrowest)}, drag);
    if (method_finds_stress(method)) tau = 0;
    if (method->integrator == INTEGRATOR_RK3 && tau < h)
        rule.local_rate += 1 / (STEP_SAFETY * RK3_REAL_LIMIT * tau);
    rule.local_rate +=
        coriolis_rate(method, rotation, tau, rule.transport_rate + rule.local_rate) / STEP_SAFETY;
    return rule;
}

// The highest wavenumber that the differences see, times the spacing; the same in a wall's closure; and what
// the curvature adds to the zonal one, times r. The last two are from the eigenvalues of the stress's
// divergence.
#define MOST_SEEN 1.59
#define MOST_SEEN_AT_WALL 3.52
#define SEEN_CURVATURE 1.55

double viscous_rate(const Method *method, Grid grid, double tau) {
    double across = (surface_has_walls(grid.surface) ? MOST_SEEN_AT_WALL : MOST_SEEN) / grid_h(grid),
           along = 0;
    for (int ring = 0; ring < grid.n_theta; ring++) {
        double zonal = grid.n_phi > 1 ? MOST_SEEN / filter_cell_width(grid, ring, method->polar_filter) : 0;
        along = fmax(along, zonal + SEEN_CURVATURE * fabs(grid_dr(grid, ring)) / grid_r(grid, ring));
    }
    return (method->model == MODEL_SHALLOW_WATER ? 1 : 2) * tau * (square(across) + square(along));
}

// These multiply the rate of rotation and tau / h^2.
#define LONG_STEP_ROTATION 1.2
#define LONG_STEP_VISCOSITY 2.25
// Where viscosity makes the step so short that it follows sound, the solve no longer damps the divergent
// modes, whose viscous decay is the fastest. By this tau over the narrowest cell, they have halved the limit.
#define SOUND_IS_FOLLOWED 0.23

StepRule long_step_rule(const Method *method, Grid grid, double tau, double rotation, double drag,
                        double cells) {
    double narrowest = fmin(filter_least_width(grid, method->polar_filter), FILTER_WIDTH * grid_h(grid));
    double viscous = LONG_STEP_VISCOSITY * tau * (1 / square(grid_h(grid)) + 1 / square(narrowest));
    viscous *= 1 + fmin(1, tau / (SOUND_IS_FOLLOWED * narrowest));
    return rule_with_decay((StepRule){1 / cells, LONG_STEP_ROTATION * fabs(rotation) + viscous}, drag);
}

// What the rate at which a stack's internal waves cross a ring is multiplied by.
#define LONG_STEP_INNER_WAVES 1.7

// They are explicit, and their frequency adds to the inertial one.
StepRule rule_with_stack(StepRule rule, Grid grid, double inner_speed, double rotation, bool has_filter) {
    double width = fmin(grid_h(grid), filter_least_width(grid, has_filter) / FILTER_WIDTH);
    rule.local_rate += LONG_STEP_INNER_WAVES * inner_speed / width + LONG_STEP_ROTATION * fabs(rotation);
    return rule;
}

// Up to this tau/h no mode grows at the poles, by the eigenvalues of the equations before time is
// discretised.
static double largest_tau_over_h(const Method *method, Grid grid, double drag) {
    static const double unscaled_published[] = {1, 1, 0.6, 0.4};
    bool direct = method->form == FORM_DIRECT;
    if (method_finds_stress(method) || method_has_shells(method)) return INFINITY;
    if (method_has_moments(method)) return method->dissipation < 1 ? 10.5 : INFINITY;
    if (!direct && method->curvature != CURVATURE_PUBLISHED) return INFINITY;
    if (!direct && method->dissipation < 1) return 0.1;
    if (drag * grid_h(grid) > 1) return 0.3;
    if (!direct) return unscaled_published[scheme_row(method)];
    if (method->quadrature == 4) return grid.n_phi == 1 ? INFINITY : 2;
    return scheme_row(method) == FIFTH_ORDER_ROW ? 1 : 2;
}

const char *step_obstacle(const Method *method, Grid grid, double tau, double drag) {
    if (method->integrator == INTEGRATOR_RK3 && tau == 0)
        return "rk3 needs steps shorter than the relaxation time, which is 0 without viscosity: set "
               "method.integrator=imex";
    if (tau <= largest_tau_over_h(method, grid, drag) * grid_h(grid)) return NULL;
    if (method_has_moments(method) && (method->coasts || surface_has_walls(grid.surface)))
        return "relaxed moments can grow noise at this viscosity: set method.stress=navier-stokes";
    if (method_has_moments(method))
        return "the moments can grow noise at this viscosity: set method.collision=bgk, and leave out "
               "method.advection and method.stress";
    if (method->form != FORM_DIRECT)
        return "the published curvature can be unstable at the poles at this viscosity: set "
               "method.curvature=skew";
    return "the direct form can be unstable at the poles at this viscosity: set method.form=balanced, or "
           "method.komissarov=true";
}
