// Long steps, and their solve for the waves.
#include "method/operators.h"
#include "plan/layers.h"
#include "plan/solves.h"

static int band_rows(Grid grid) {
    return grid.n_theta - (grid.surface ? 0 : polar_rows(grid.n_theta));
}

static void fill_band(const Content *c) {
    double row[BAND_ENTRIES];
    for (int i = 0; i < 2 * band_rows(c->plan->grid); i++) {
        theta_laplacian(c->plan->grid, i / 2, i % 2, row);
        content_set_band(c, (size_t)i / 2, i % 2, row);
    }
}

static void add_passes(Plan *p) {
    Pass waves = {"waves",
                  .when = BEFORE_UPDATE,
                  p->gpu_layout ? "templates/long_steps/gpu.cl" : "templates/long_steps/cpu.cl",
                  "stage_a stage_b stage_c fast_mode? implicit_step",
                  "solved",
                  .first_stage = 1,
                  .only_layer = WHOLE_STACK,
                  .function = "to_modes"};
    plan_add_pass(p, (Pass){"factor_waves", PASS_SOLVE, ON_REQUEST, "templates/solves/factor.cl",
                            "matrix_band matrix_zonal wavenumbers kappa", "factors", OVER_PANELS,
                            SOLVE_PROGRAM, .only_layer = WHOLE_STACK, .spread = spread_factors});
    if (p->method.layers) add_projection(p);
    add_transform(p, waves, false);
    add_solves(p, waves, (Band){0, 1}, KEEPS_MEAN);
    waves.function = "from_modes", waves.reads = "", waves.reach = OVER_SOLVED;
    add_transform(p, waves, true);
    if (p->method.layers) add_spreading(p);
    plan_add_pass(p, (Pass){"pace", PASS_REDUCE, ON_REQUEST, "kernels/long_steps/pace.cl",
                            "state before bottom? least_speed rough_speed?", "results",
                            .program = SERVICE_PROGRAM,
                            .columns = {SURVEY_FIRST_PACE, SURVEY_FIRST_COMMON - SURVEY_FIRST_PACE}});
}

// A step keeps the surface that it starts from, for the survey after it. `lift` is the square of the implicit
// waves' speed less that at rest, and the solve takes `push` times the surface's gradient from the momentum.
static void add_long_steps(Plan *p) {
    plan_define(p, "SOLVES_IN_WALK", method_has_long_steps(&p->method) && !p->method.layers);
    if (!plan_define(p, "LONG_STEPS", method_has_long_steps(&p->method))) return;
    plan_add_field(p, (Field){"before", AS_PLANES, 1});
    plan_add_field(p, (Field){"matrix_band", AS_TABLE, (size_t)band_rows(p->grid) * BAND_ENTRIES * 4,
                              .owner = OF_RANK, .fill = fill_band});
    plan_add_reals(p, "top_speed lift push kappa implicit_step least_speed");
    if (p->method.layers) plan_add_reals(p, "rough_speed");
    add_passes(p);
    plan_update_uses(p, "top_speed lift push", "before");
}

const Feature LONG_STEPS_FEATURE = {"long steps", add_long_steps};
