// forcing.potential.
#include "plan/bottom.h"

static double mean_potential(const Setup *setup, double time) {
    (void)time;
    return setup->mean_potential;
}

static void add_potential(Plan *p) {
    static const char SOURCE[] = "kernels/potential/potential.cl";
    if (!case_has_head(p->c)) return;
    bool changes = formula_node(p->c->formulas, p->c->forcing.potential)->uses & USES_TIME;
    When when = changes ? BEFORE_UPDATE : ONCE;
    Lifetime life = changes ? FOR_STAGE : FOR_RUN;
    const char *plane = tilts_surface(p) ? "tilt" : "potential";
    plan_define(p, "FORCE_POTENTIAL", FORCE_POTENTIAL);
    plan_add_found(p, "mean_potential", mean_potential);
    plan_add_field(p, (Field){plane, AS_PLANES, 1, life, EVEN_GHOSTS});
    plan_add_pass(p, (Pass){"potential", PASS_MAP, when, SOURCE, "force_parts? all_times mean_potential",
                            plane, OVER_GHOSTS});
    plan_add_term(p, (Term){"head", "add_potential", SOURCE});
    plan_update_uses(p, tilts_surface(p) ? "tilt" : "potential_force", "");
    if (tilts_surface(p)) return;
    plan_add_field(p, (Field){"potential_force", AS_PLANES, 2, life});
    plan_add_pass(p, (Pass){"potential_force", PASS_STENCIL, when, SOURCE, "potential", "potential_force"});
    plan_add_term(p, (Term){"acceleration", "add_potential_force", SOURCE});
}

const Feature POTENTIAL_FEATURE = {"potential", add_potential};
