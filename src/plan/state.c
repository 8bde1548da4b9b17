// What every plan has: the method's choices, the state with its registers, and the flow as planes.
#include "method/quadrature.h"
#include "plan/bottom.h"
#include "plan/tables.h"

static void add_table(const Plan *p, const char *name, const double *values, bool is_matrix, Text *source) {
    text_add(source, "__constant real %s[Q]%s = %s", name, is_matrix ? "[Q]" : "", is_matrix ? "{" : "");
    for (int row = 0; row < (is_matrix ? p->method.quadrature : 1); row++, values += MAX_QUADRATURE) {
        text_add(source, "%s", is_matrix ? "\n    " : "");
        for (int a = 0; a < p->method.quadrature; a++)
            text_add(source, "%s%s", a ? ", " : "{",
                     real_literal(p, fabs(values[a]) < 1e-14 ? 0 : values[a]).text);
        text_add(source, "%s", is_matrix ? "}," : "");
    }
    text_add(source, "};\n");
}

static void write_quadrature(const Plan *p, Text *source) {
    text_add(source, "#include \"kernels/base/types.cl\"\n");
    Quadrature q = quadrature_of(&p->method);
    add_table(p, "VELOCITY", q.velocity, false, source);
    add_table(p, "WEIGHT", q.weight, false, source);
    add_table(p, "FLUX_WEIGHT", q.flux_weight, false, source);
    add_table(p, "HERMITE", (const double *)q.hermite, true, source);
    add_table(p, "DERIVATIVE", (const double *)q.derivative, true, source);
    add_table(p, "TURNING", (const double *)q.turning, true, source);
}

static void add_stage_row(const Plan *p, const StageRow *row, Text *source) {
    text_add(source, "\n    {%d, %d, %d, %d, %s, %s, {", row->in, row->out, row->later, row->spare,
             real_literal(p, row->work).text, real_literal(p, row->share).text);
    for (const StageSum *sum = row->sums; sum < row->sums + STAGE_SUMS; sum++) {
        const double weights[] = {sum->first, sum->implicit, sum->own, sum->tendency};
        text_add(source, "{%d, %d", sum->is_there, sum->adds);
        for (int i = 0; i < COUNT(weights) && sum->is_there; i++)
            text_add(source, ", %s", real_literal(p, weights[i]).text);
        text_add(source, "}, ");
    }
    text_add(source, "}},");
}

static void write_step_table(const Plan *p, Text *source) {
    text_add(source, "__constant StageRow STEP_TABLE[STAGES] = {");
    for (int i = 0; i < p->stepper.stages; i++) add_stage_row(p, &p->stepper.rows[i], source);
    text_add(source, "};\n");
}

static void define_choices(Plan *p) {
    static const int orders[ADVECTION_COUNT] = {[UPWIND1] = 1, 2, 3, 5, 5, 5};
    const Method *m = &p->method;
    union {
        float share;
        int bits;
    } dry = {m->coasts && m->dry_share ? m->dry_share : USUAL_DRY_SHARE};
    const Macro choices[] = {
        {"DRY_DEPTH_BITS", dry.bits},
        {"MOMENTS", method_has_moments(m)},
        {"VALUES", method_values(m)},
        {"FLUID", method_fluid_values(m)},
        {"LAYERS", m->layers > 0},
        {"VISCOUS", method_stores_stress(m)},
        {"Q", m->quadrature},
        {"STAGES", p->stepper.stages},
        {"ADVECTION", orders[m->advection]},
        {"HYBRID", m->advection == HYBRID},
        {"WENO", m->advection == WENO5 || m->advection == HYBRID},
        {"BLENDED", !method_has_moments(m) && m->dissipation < 1},
        {"UPSTREAM", method_upstream_cells(m)},
        {"DOWNSTREAM", method_downstream_cells(m)},
        {"BALANCED", m->form == FORM_BALANCED},
        {"DIRECT", m->form == FORM_DIRECT},
        {"IMEX", m->integrator != INTEGRATOR_RK3},
        {"SINGLE", m->precision == PRECISION_SINGLE},
        {"SHALLOW_WATER", m->model == MODEL_SHALLOW_WATER},
        {"ROTATION", p->c->rotation != 0},
        {"TILTED", fabs(case_axis(p->c).x) > 1e-14},
        {"ON_SPHERE", !p->grid.surface},
        {"FLAT", surface_is_flat(p->grid.surface)},
        {"MARGINS", grid_cells(p->grid) > grid_cells(p->c->own_grid)},
        {"LOOP", surface_is_loop(p->grid.surface)},
        {"WALLS", surface_has_walls(p->grid.surface)},
        {"WALL_WORK", surface_has_walls(p->grid.surface) && m->viscous},
        {"AXISYMMETRIC", p->axisymmetric},
        {"GPU_LAYOUT", p->gpu_layout},
        {"LANES", p->lanes},
        {"BLOCK", p->block},
        {"CPU_DEVICE", p->device.is_cpu},
        {"NATIVE_CPU", p->device.is_native},
        // On a CPU the compiler knows better than the driver's word whether the instruction is there.
        {"HAS_FMA", p->device.has_fma && !p->device.is_cpu},
    };
    for (int i = 0; i < COUNT(choices); i++) plan_define(p, choices[i].name, choices[i].value);
}

static void add_registers(Plan *p) {
    for (int i = 0; i < p->stepper.registers; i++) {
        Label name = i ? label("stage_%c", 'a' + i - 1) : label("state");
        APPEND(p->registers, p->fields.count);
        plan_add_field(p, (Field){name.text, AS_STATE, (size_t)method_values(&p->method),
                                  i ? FOR_STEP : FOR_RUN, MIXED_GHOSTS,
                                  .saved_since = i ? 0 : CHECKPOINT_OF_POPULATIONS, .is_common = !i});
        plan_update_uses(p, name.text, name.text);
    }
}

static double relaxation_time(const Setup *setup, double time) {
    (void)time;
    return setup->tau;
}

// The steps whose times are sent at once.
enum { MOST_TIMED_STEPS = 256, MOST_TIME_VALUES = 1 << 16 };

static void add_times(Plan *p) {
    int slots =
        plan_define(p, "GIVEN_TIMES", p->force ? p->force->times : 0) + BOUND_SLOTS * p->method.tracers;
    int each = max_int(1, p->stepper.stages * slots),
        fitting = (int)fmin(MOST_TIME_VALUES, p->device.largest_buffer / (double)p->value_bytes);
    p->timed_steps = clamp_int(fitting / each, 1, MOST_TIMED_STEPS);
    plan_add_field(
        p, (Field){"all_times", AS_TABLE, slots ? (size_t)each * p->timed_steps : 1, .owner = OF_RANK});
    plan_add_reals(p, "dt");
    plan_add_found(p, "tau", relaxation_time);
    plan_update_uses(p, "all_times dt tau", "");
}

// Over a bottom, the viscous power takes a second velocity.
static void add_flow(Plan *p) {
    size_t planes = (size_t)flow_planes(p->c) + (has_topography(p) && p->method.viscous ? 2 : 0);
    plan_add_field(p, (Field){"flow", AS_OWN_PLANES, planes, FOR_OUTPUT, MIXED_GHOSTS, .is_common = true});
    plan_add_wholes(p, "is_new_fluid new_tracers");
    plan_add_pass(p, (Pass){"flow_planes", PASS_MAP, ON_REQUEST, "kernels/base/flow.cl", "state bottom?",
                            "flow", OVER_GHOSTS, SERVICE_PROGRAM});
    plan_add_pass(p, (Pass){"start", PASS_MAP, ON_REQUEST, "kernels/base/start.cl",
                            "flow bottom? is_new_fluid new_tracers", "state remainder?",
                            .program = SERVICE_PROGRAM});
    plan_add_pass(p, (Pass){"fill_ghosts", PASS_MAP, ON_REQUEST, "kernels/base/ends.cl", "bottom?", "state",
                            .program = SERVICE_PROGRAM});
}

static void add_state(Plan *p) {
    define_choices(p);
    add_registers(p);
    plan_add_field(p, (Field){"planes", AS_OWN_PLANES, .is_common = true});
    add_geometry(p);
    add_filter_tables(p);
    add_times(p);
    add_flow(p);
    plan_add_file(p, "generated/quadrature.cl", write_quadrature);
    plan_add_file(p, "generated/step_table.cl", write_step_table);
}

const Feature STATE_FEATURE = {"state", add_state};
