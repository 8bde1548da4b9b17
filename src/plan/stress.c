// A viscous stress that is found from the velocity, and the velocity of a long step in the GPU layout.
#include "plan/plan.h"

// Without a pass for the velocity, the walk of a long step applies each solve on its way.
static void add_stress(Plan *p) {
    static const char SOURCE[] = "kernels/moments/stress.cl";
    bool has_stress = plan_define(p, "STRESS", method_finds_stress(&p->method)),
         is_long = method_has_long_steps(&p->method);
    bool has_velocity =
        plan_define(p, "VELOCITY_PLANES", has_stress || (plan_macro(p, "SOLVES_IN_WALK") && p->gpu_layout));
    plan_add_field(p, (Field){"solved", AS_PADDED, has_velocity ? SOLVED_PLANES : is_long, FOR_STAGE,
                              MIXED_GHOSTS, .layering = has_velocity ? OF_EACH_LAYER : OF_STACK});
    plan_update_uses(p, "solved? stress?", "");
    if (has_velocity)
        plan_add_pass(p, (Pass){"velocity", PASS_RINGS, BEFORE_UPDATE, SOURCE, "state solved bottom?",
                                "solved", OVER_GHOSTS});
    if (!has_stress) return;
    plan_add_field(p, (Field){"stress", AS_STATE, 3, FOR_STAGE, MIXED_GHOSTS});
    plan_add_pass(p, (Pass){"viscous_stress", PASS_RINGS, BEFORE_UPDATE, SOURCE, "solved", "stress"});
}

const Feature STRESS_FEATURE = {"stress", add_stress};
