// Wetting and drying. It lives in the moments' faces, and on the filtered rings in solves of their own.
#include "method/filter.h"
#include "plan/gpu_walk.h"

static size_t ring_values(const Plan *p) {
    return (size_t)p->grid.n_phi * COASTAL_RING_ROWS(method_values(&p->method), p->method.tracers);
}

static int rings_at_once(const Plan *p) {
    return rows_at_once(p, ring_values(p),
                        min_int(p->slabs.at[p->slabs.count - 1].shape.rings, filter_ring_count(p->grid)));
}

static size_t memory_values(const Plan *p, const Part *slab) {
    (void)slab;
    return rings_at_once(p) * ring_values(p);
}

static Grouping spread_rings(const Room *room, Work *work) {
    work->to = min_int(work->to, work->from + rings_at_once(room->plan));
    return (Grouping){{work->to - work->from, 1}, {group_width(room, room->plan->grid.n_phi / 2), 1}};
}

// On a CPU the walk itself solves the rings.
static void add_coasts(Plan *p) {
    if (!plan_define(p, "COASTS", p->method.coasts)) return;
    plan_add_field(p, (Field){"coast", AS_PLANES, (size_t)COAST_TRACERS + p->method.tracers + 1, FOR_STAGE});
    plan_update_uses(p, "", "coast");
    if (!p->gpu_layout || !plan_macro(p, "FILTER")) return;
    plan_add_field(
        p, (Field){"ring_memory", AS_TABLE, .life = FOR_STAGE, .owner = OF_RANK, .count = memory_values});
    plan_add_pass(p, (Pass){"coastal_rings", PASS_SOLVE, BEFORE_FILTER, "templates/gpu/filter.cl",
                            "state coast bottom? tilt?", "state coast ring_memory", OVER_FILTERED,
                            .spread = spread_rings});
}

const Feature COASTS_FEATURE = {"coasts", add_coasts};

static size_t block_count(const Plan *p, const Part *slab) {
    return (size_t)slab->shape.padded_rings * (size_t)(slab->shape.pitch / p->lanes);
}

// The walk of a CPU leaves out bare land, unless a source can act there. It relies on what the last step left
// in the registers.
static void add_land(Plan *p) {
    bool has_sources = plan_macro(p, "SOURCE") || p->method.tracers;
    if (!plan_define(p, "SKIPS_LAND", p->method.coasts && !p->gpu_layout && !p->axisymmetric && !has_sources))
        return;
    FOR_EACH(const int, field, p->registers) p->fields.at[*field].life = FOR_RUN;
    plan_add_field(p, (Field){"bare_steps", AS_TABLE, .is_whole = true, .count = block_count});
    plan_add_pass(p,
                  (Pass){"find_land", PASS_RINGS, BEFORE_UPDATE, "kernels/coasts/land.cl",
                         "state bottom? open_edges? bare_steps", "bare_steps", OVER_GHOSTS, .end_stage = 1});
    plan_update_uses(p, "bare_steps", "");
}

const Feature LAND_FEATURE = {"land", add_land};
