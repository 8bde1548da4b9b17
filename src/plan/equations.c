// The operators in a case's forces and sources, the transport of its smooth tracers, and what sets their
// step.
#include "plan/operators.h"

static const char SOURCE[] = "kernels/equations/forces.cl",
                  READS[] = "state bottom? solved? force_parts? force_results? all_times";

// The polar filter damps a tracer at a rate that goes by `mixing_speed`, which long steps choose.
static void add_transport(Plan *p) {
    int carried = 0;
    for (int k = 0; k < p->method.tracers; k++) carried |= (p->c->tracers[k].transport != 0) << k;
    plan_add_field(p, (Field){"mixing_speed", AS_NUMBER, .number = 1});
    plan_update_uses(p, "mixing_speed", "");
    if (plan_define(p, "CARRIED", carried))
        plan_add_term(p, (Term){"tracer", "add_transport", "kernels/equations/carried.cl"});
}

static void add_equations(Plan *p) {
    if (!case_has_own_terms(p->c)) return;
    add_operators(p, p->force, (Pass){"force", .when = BEFORE_UPDATE, SOURCE, READS});
    plan_update_uses(p, "force_results?", "");
    if (p->method.smooth_tracers) add_transport(p);
    plan_define(p, "SIZES", p->force->sizes);
    plan_add_wholes(p, "rows_ahead");
    plan_add_pass(p, (Pass){"sizes", PASS_REDUCE, ON_REQUEST, SOURCE, label("%s rows_ahead", READS).text,
                            "results", .columns = {first_size_column(p->method.tracers), p->force->sizes}});
}

const Feature EQUATIONS_FEATURE = {"equations", add_equations};
