// What joins the layers of a stack. Every other pass serves each layer by itself.
#include "plan/layers.h"

#include "analysis/stack.h"

static void fill_layer_table(const Content *c) {
    double row[LAYER_TABLES];
    FOR_LAYERS(layer, c->plan->c) {
        stack_describe_layer(c->setup, layer, row);
        for (int which = 0; which < LAYER_TABLES; which++)
            content_set(c, (size_t)layer * LAYER_TABLES + which, row[which]);
    }
}

void add_projection(Plan *p) {
    plan_add_field(p, (Field){"fast_mode", AS_STATE, 3, FOR_STAGE, MIXED_GHOSTS, .layering = OF_STACK});
    plan_add_field(p, (Field){"fast_share", AS_PLANES, 1, FOR_STEP});
    plan_add_pass(p, (Pass){"project", PASS_RINGS, BEFORE_UPDATE, "kernels/layers/fast_mode.cl", "state",
                            "fast_mode fast_share solved", OVER_GHOSTS, .only_layer = WHOLE_STACK});
}

void add_spreading(Plan *p) {
    plan_add_field(p, (Field){"fast_rates", AS_OWN_PLANES, 3, FOR_STAGE, .layering = OF_STACK});
    plan_add_pass(p, (Pass){"spread", PASS_STENCIL, BEFORE_UPDATE, "kernels/layers/fast_mode.cl",
                            "state bottom? fast_mode fast_share solved implicit_step push",
                            "state fast_rates", .only_layer = WHOLE_STACK});
    plan_update_uses(p, "fast_share fast_rates implicit_step", "");
}

// Explicit steps smooth the head too, and so have two more speeds. `top_speed` has the internal waves' in it.
static void add_layers(Plan *p) {
    bool is_long = method_has_long_steps(&p->method);
    size_t speeds = (size_t)plan_define(p, "FACE_SPEEDS", !p->method.layers ? 0 : is_long ? 2 : 4);
    if (!p->method.layers) return;
    plan_add_field(p, (Field){"layer_table", AS_TABLE, (size_t)p->method.layers * LAYER_TABLES,
                              .owner = OF_RANK, .is_common = true, .fill = fill_layer_table});
    plan_add_field(p, (Field){"head", AS_PLANES, 1, FOR_STAGE, EVEN_GHOSTS});
    plan_add_field(p, (Field){"face_speeds", AS_OWN_PLANES, speeds, FOR_STEP, .layering = OF_STACK});
    plan_add_reals(p, is_long ? "inner_speed per_outer_speed" : "top_speed inner_speed per_outer_speed");
    plan_add_pass(p, (Pass){"heads", PASS_RINGS, BEFORE_UPDATE, "kernels/layers/heads.cl", "state", "head",
                            OVER_GHOSTS, .only_layer = WHOLE_STACK});
    plan_add_pass(p, (Pass){"face_speeds", PASS_STENCIL, BEFORE_UPDATE, "kernels/layers/face_speeds.cl",
                            "state bottom? top_speed inner_speed per_outer_speed", "face_speeds", OVER_FACES,
                            .end_stage = 1, .only_layer = WHOLE_STACK});
    plan_add_pass(p, (Pass){"survey_stack", PASS_REDUCE, ON_REQUEST, "kernels/layers/survey.cl",
                            "state bottom? before?", "results", .program = SERVICE_PROGRAM,
                            .only_layer = WHOLE_STACK,
                            .columns = {SURVEY_FIRST_STACK, SURVEY_FIRST_PACE - SURVEY_FIRST_STACK}});
    plan_update_uses(p, "head face_speeds top_speed", "");
}

const Feature LAYERS_FEATURE = {"layers", add_layers};
