// The limited tracers' diffusion. A smooth one has it in its source.
#include "method/filter.h"
#include "plan/plan.h"

// The fastest decay by diffusion along one direction, times the square of a cell's width. It is highest
// beside a thin cell.
#define DIFFUSION_PER_CELL 8.0

static bool diffuses(const Case *c, int tracer) {
    return c->tracers[tracer].diffusivity > 0 && !(c->method.smooth_tracers >> tracer & 1);
}

static double diffusivity_of(const Setup *s, int tracer) {
    return diffuses(s->c, tracer) ? s->c->tracers[tracer].diffusivity / (s->units.speed * s->units.length)
                                  : 0;
}

static double diffusion_rate(const Setup *s) {
    double most = 0;
    for (int k = 0; k < s->method.tracers; k++) most = fmax(most, diffusivity_of(s, k));
    if (most == 0) return 0;
    double zonal = s->grid.n_phi > 1 ? 1 / square(filter_least_width(s->grid, s->method.polar_filter)) : 0;
    return DIFFUSION_PER_CELL * most * (1 / square(grid_h(s->grid)) + zonal);
}

static void fill_diffusivities(const Content *c) {
    size_t count = 0;
    for (int k = 0; k < c->plan->method.tracers; k++)
        if (diffuses(c->plan->c, k)) content_set(c, count++, diffusivity_of(c->setup, k));
}

static void add_diffusion(Plan *p) {
    static const char SOURCE[] = "kernels/diffusion/diffusion.cl";
    int diffusing = 0;
    for (int k = p->method.tracers - 1; k >= 0; k--) diffusing = 2 * diffusing + diffuses(p->c, k);
    if (!diffusing) return;
    plan_define(p, "DIFFUSING", diffusing);
    size_t count = (size_t)plan_define(p, "DIFFUSING_COUNT", __builtin_popcount((unsigned)diffusing));
    plan_add_field(p,
                   (Field){"diffusivities", AS_TABLE, count, .owner = OF_RANK, .fill = fill_diffusivities});
    plan_add_field(p, (Field){"diffused", AS_PLANES, 1 + count, FOR_STAGE, EVEN_GHOSTS});
    plan_add_field(p, (Field){"diffusion", AS_PLANES, count, FOR_STAGE});
    plan_add_pass(p, (Pass){"concentrations", PASS_MAP, BEFORE_UPDATE, SOURCE, "state bottom?", "diffused",
                            OVER_GHOSTS});
    plan_add_pass(
        p, (Pass){"diffusion", PASS_STENCIL, BEFORE_UPDATE, SOURCE, "diffused diffusivities", "diffusion"});
    plan_add_term(p, (Term){"tracer", "add_diffusion", SOURCE});
    plan_update_uses(p, "diffusion", "");
}

const Feature DIFFUSION_FEATURE = {"diffusion", add_diffusion, diffusion_rate};
