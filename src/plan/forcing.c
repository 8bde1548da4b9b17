// The formulas of the forcing, the drag, and the sums of the energy's budget.
#include "plan/formula_source.h"
#include "plan/given.h"

static void fill_parts(const Content *c) {
    fill_parts_of(c, c->plan->force);
}

static void fill_constants(const Content *c) {
    fill_constants_of(c, c->plan->force);
}

static void write_force(const Plan *p, Text *source) {
    source_add_formulas(p, p->force, "force", source);
}

static double unit_of_force(const Setup *setup, double time) {
    (void)time;
    return force_unit(setup);
}

static double constant_drag(const Setup *setup, double time) {
    (void)time;
    return setup->drag;
}

static void add_formulas(Plan *p) {
    const Forcing *force = p->force;
    int sources = 0, filtered = 0;
    for (int k = 0; k < p->method.tracers && force; k++)
        *(case_filters_source(p->c, k) ? &filtered : &sources) |=
            (force->program.results[FORCE_TRACER + k] != 0) << k;
    plan_define(p, "TRACER_SOURCES", sources);
    plan_define(p, "FILTERED_SOURCES", filtered);
    plan_define(p, "STATE_FORCE", plan_macro(p, "SOURCE") || (force && force->program.uses & USES_STATE));
    // A tracer's source waits there while its ring is filtered.
    plan_add_field(p,
                   (Field){"waiting", AS_PLANES, (size_t)__builtin_popcount((unsigned)sources), FOR_STAGE});
    plan_define(p, "FORMULA_FORCE", force != NULL);
    if (!force) return;
    plan_define(p, "FORMULA_DRAG", force->program.results[FORCE_DRAG] != 0);
    plan_define(p, "FORCE_SOURCE", FORCE_SOURCE);
    plan_define(p, "FORCE_DRAG", FORCE_DRAG);
    plan_define(p, "FORCE_TRACER", FORCE_TRACER);
    plan_add_found(p, "force_unit", unit_of_force);
    plan_add_field(p, (Field){"force_parts", AS_PLANES, (size_t)force->planes, .fill = fill_parts,
                              .inputs = force->program.uses});
    plan_add_field(p, (Field){"force_constants", AS_TABLE, (size_t)force->constants + 1, .owner = OF_RANK,
                              .layering = OF_EACH_LAYER, .fill = fill_constants});
    plan_add_file(p, "generated/force.cl", write_force);
    plan_update_uses(p, "force_parts? force_constants force_unit waiting?", "waiting?");
}

// The stages add up the budget in planes, from which each survey takes it. A source brings energy and mass.
static void add_forcing(Plan *p) {
    const Case *c = p->c;
    bool is_driven =
        plan_define(p, "DRIVEN", case_has_force(c, 0, ALONG_COUNT) || plan_has_terms(p, "acceleration"));
    bool drags =
        plan_define(p, "DRAG", case_constant_drag(c) > 0 || case_has_force(c, FORCE_DRAG, FORCE_TRACER));
    plan_define(p, "SOURCE", case_has_force(c, FORCE_SOURCE, FORCE_DRAG));
    plan_define(p, "INTERFACES", (c->layers.rubbing != 0) + 2 * (c->layers.mixing != 0));
    add_formulas(p);
    plan_add_found(p, "drag", constant_drag);
    plan_add_field(p, (Field){"work", AS_PLANES,
                              is_driven || plan_macro(p, "IMPLICIT_MOMENTUM") ||
                                  plan_macro(p, "TILTS_SURFACE") || plan_macro(p, "WALL_WORK")});
    plan_add_field(p,
                   (Field){"drag_loss", AS_PLANES, drags || c->layers.rubbing || plan_macro(p, "FRICTION")});
    plan_add_field(p, (Field){"source_gain", AS_PLANES, case_exchanges_mass(c) ? 2 : 0});
    plan_update_uses(p, "drag", "work? drag_loss? source_gain?");
}

// The step follows a stiffness that changes. Long steps follow any force that does, and the shells its size.
static void add_look_ahead(Plan *p) {
    const Forcing *force = p->force;
    bool has_shells = method_has_shells(&p->method);
    if (!force || !(forcing_has_varying_stiffness(force) || has_shells ||
                    (force->times && method_has_long_steps(&p->method))))
        return;
    plan_define(p, "NONLINEAR_PARTS", force->nonlinear_parts);
    plan_add_wholes(p, plan_field(p, "rows_ahead") ? "path_steps" : "rows_ahead path_steps");
    // The older rules keep their steps, unless those would all but stop.
    plan_add_field(p, (Field){"path_caution", AS_NUMBER, .number = p->c->rules >= RULES_OWN_DEPTH ? 1 : 1e4});
    AUTO(text_release) Text reads = {0};
    text_add(&reads, "rows_ahead path_steps path_caution %s",
             has_shells ? p->update_reads.data : "state bottom? force_parts? force_results? all_times");
    plan_add_pass(p, (Pass){"stiffness", PASS_REDUCE, ON_REQUEST, "kernels/forcing/stiffness.cl", reads.data,
                            "results", .columns = {0, AHEAD_COLUMNS}});
}

const Feature FORCING_FEATURE = {"forcing", add_forcing}, LOOK_AHEAD_FEATURE = {"forcing", add_look_ahead};
