// Tracers. Their values are part of the state, and the limited ones have a remainder: see
// kernels/tracers/range.cl.
#include "plan/plan.h"

static void add_debts(Plan *p) {
    static const char SOURCE[] = "kernels/tracers/debts.cl";
    plan_add_field(p, (Field){"debt_terms", AS_TABLE,
                              (size_t)method_layers(&p->method) * p->method.tracers * DEBT_TERMS,
                              .owner = OF_RANK});
    plan_add_pass(p, (Pass){"find_debts", PASS_REDUCE, ON_REQUEST, SOURCE,
                            "state remainder bottom? debt_terms", "results", .program = SERVICE_PROGRAM,
                            .columns = {SURVEY_TRACERS, TRACER_COLUMNS * p->method.tracers}});
    plan_add_pass(p,
                  (Pass){"settle_debts", PASS_MAP, ON_REQUEST, SOURCE, "state remainder bottom? debt_terms",
                         "state remainder", .program = SERVICE_PROGRAM});
}

// The populations' walks never hold a face's whole mass flux.
static void add_faces(Plan *p) {
    static const char SOURCE[] = "kernels/populations/tracers.cl";
    size_t tracers = method_has_populations(&p->method) ? (size_t)p->method.tracers : 0;
    plan_add_field(p, (Field){"tracer_faces", AS_PLANES, 2 * tracers, FOR_STAGE});
    if (!tracers) return;
    plan_add_field(p, (Field){"tracer_cells", AS_PLANES, 2 + tracers, FOR_STAGE, MIXED_GHOSTS});
    plan_add_pass(
        p, (Pass){"tracer_cells", PASS_MAP, BEFORE_UPDATE, SOURCE, "state", "tracer_cells", OVER_GHOSTS});
    plan_add_pass(p, (Pass){"tracer_faces", PASS_STENCIL, BEFORE_UPDATE, SOURCE, "state tracer_cells",
                            "tracer_faces", OVER_FACES});
    plan_add_pass(p, (Pass){"tracer_poles", PASS_RINGS, BEFORE_UPDATE, SOURCE, "tracer_faces", "tracer_faces",
                            OVER_FACES});
}

static void add_tracers(Plan *p) {
    size_t tracers = (size_t)plan_define(p, "TRACERS", p->method.tracers);
    plan_add_field(p, (Field){"remainder", AS_PLANES, tracers, .saved_since = CHECKPOINT_WITH_REMAINDERS});
    add_faces(p);
    int without_density = 0;
    for (size_t k = 0; k < tracers; k++)
        without_density |= (p->c->tracers[k].carried != CARRIED_AS_CONCENTRATION) << k;
    plan_define(p, "SMOOTH_TRACERS", p->method.smooth_tracers);
    plan_define(p, "WITHOUT_DENSITY", without_density);
    if (method_has_limited_tracers(&p->method)) add_debts(p);
    plan_update_uses(p, "remainder? tracer_faces?", "remainder?");
}

const Feature TRACERS_FEATURE = {"tracers", add_tracers};
