// A variant's choices and tables, as OpenCL source.
#include "codegen/generated.h"
#include "method/quadrature.h"
#include "method/shells.h"
#include "method/stepper.h"

#include <math.h>
#include <string.h>

// A literal of the kernels' precision.
static Label real_literal(const Method *method, double value) {
    bool single = method->precision == PRECISION_SINGLE;
    if (single) value = (float)value;
    if (!isfinite(value)) return label("%s", isnan(value) ? "NAN" : value > 0 ? "INFINITY" : "-INFINITY");
    return single ? label("%.8ef", value) : label("%.16e", value);
}

static bool mentions(const char *code, const char *name) {
    for (const char *at = code; (at = strstr(at, name)); at++)
        if ((at == code || !is_in_name(at[-1])) && !is_in_name(at[strlen(name)])) return true;
    return false;
}

static void add_choices(const Variant *v, const char *code, Text *source) {
    static const int orders[ADVECTION_COUNT] = {[UPWIND1] = 1, 2, 3, 5, 5, 5};
    const Method *m = &v->method;
    bool moments = method_has_moments(m);
    const struct {
        const char *name;
        int value;
    } choices[] = {
        {"MOMENTS", moments},
        {"SHELLS", method_has_shells(m)},
        {"SPEEDS", m->speeds},
        {"HARMONICS", m->harmonics},
        {"VALUES", method_values(m)},
        {"FLUID", method_fluid_values(m)},
        {"TRACERS", m->tracers},
        {"VISCOUS", method_stores_stress(m)},
        {"LONG_STEPS", method_has_long_steps(m)},
        {"STRESS", method_finds_stress(m)},
        {"MEAN_WAVES", v->terms.topography && !m->has_local_waves},
        {"VELOCITY_PLANES", has_velocity_planes(m, v->gpu_layout)},
        {"Q", m->quadrature},
        {"ADVECTION", orders[m->advection]},
        {"HYBRID", m->advection == HYBRID},
        {"WENO", m->advection == WENO5 || m->advection == HYBRID},
        {"BLENDED", !moments && m->dissipation < 1},
        {"UPSTREAM", method_upstream_cells(m)},
        {"DOWNSTREAM", method_downstream_cells(m)},
        {"BALANCED", m->form == FORM_BALANCED},
        {"DIRECT", m->form == FORM_DIRECT},
        {"IMEX", m->integrator != INTEGRATOR_RK3},
        {"SINGLE", m->precision == PRECISION_SINGLE},
        {"SHALLOW_WATER", m->model == MODEL_SHALLOW_WATER},
        {"ROTATION", v->terms.rotation},
        {"FORMULA_FORCE", v->terms.force != NULL},
        {"TILTED", v->terms.tilt},
        {"ACCELERATED", v->terms.acceleration},
        {"SOURCE", v->terms.source},
        {"FORMULA_DRAG", v->terms.force && v->terms.force->program.results[FORCE_DRAG]},
        {"STATE_FORCE", terms_need_state(v->terms)},
        {"TRACER_SOURCES", tracer_sources(m, v->terms)},
        {"FORCE_SOURCE", FORCE_SOURCE},
        {"FORCE_DRAG", FORCE_DRAG},
        {"FORCE_TRACER", FORCE_TRACER},
        {"STIRRING", v->terms.stirring},
        {"TOPOGRAPHY", v->terms.topography},
        {"DRAG", v->terms.drag},
        {"COASTS", m->coasts},
        {"FRICTION", v->terms.friction},
        {"MANNING", v->terms.manning},
        {"POTENTIAL", v->terms.potential},
        {"TILTS_SURFACE", v->terms.tilts_surface},
        {"FORCE_POTENTIAL", FORCE_POTENTIAL},
        {"PLANE_FRICTION", plane_index(m, v->terms, PLANE_FRICTION)},
        {"PLANE_POTENTIAL", plane_index(m, v->terms, PLANE_POTENTIAL)},
        {"PLANE_COAST", plane_index(m, v->terms, PLANE_COAST)},
        {"DERIVED", v->terms.derived},
        {"INTEGRALS", v->terms.integrals},
        {"PLANE_DERIVED", v->terms.outputs ? plane_index(m, v->terms, PLANE_DERIVED) : 0},
        {"PLANE_OUTPUTS_GIVEN", plane_index(m, v->terms, PLANE_OUTPUTS_GIVEN)},
        {"NEEDS_FLOW_PLANES", terms_need_flow_planes(v->terms)},
        {"DIFFUSING", v->terms.diffusing},
        {"PLANE_DIFFUSION", v->terms.diffusing ? plane_index(m, v->terms, PLANE_DIFFUSION) : 0},
        {"PLANE_BULK", plane_index(m, v->terms, PLANE_BULK)},
        {"PLANE_BOTTOM", plane_index(m, v->terms, PLANE_BOTTOM)},
        {"PLANE_SLOPE", plane_index(m, v->terms, PLANE_SLOPE)},
        {"PLANE_GIVEN", plane_index(m, v->terms, PLANE_GIVEN)},
        {"GIVEN_TIMES", v->terms.force ? v->terms.force->times : 0},
        {"PLANE_WORK", plane_index(m, v->terms, PLANE_WORK)},
        {"PLANE_DRAG", plane_index(m, v->terms, PLANE_DRAG)},
        {"PLANE_STIR", plane_index(m, v->terms, PLANE_STIR)},
        {"PLANE_SOURCE", plane_index(m, v->terms, PLANE_SOURCE)},
        {"PLANE_CELLS", plane_index(m, v->terms, PLANE_CELLS)},
        {"PLANE_FACES", plane_index(m, v->terms, PLANE_FACES)},
        {"PLANE_BEFORE", plane_index(m, v->terms, PLANE_BEFORE)},
        {"PLANE_REMAINDER", plane_index(m, v->terms, PLANE_REMAINDER)},
        {"PLANE_WAITING", plane_index(m, v->terms, PLANE_WAITING)},
        {"NONLINEAR_PARTS", v->terms.force ? v->terms.force->nonlinear_parts : 0},
        {"PROBED", (int)v->terms.probed},
        {"AVERAGED", (int)v->terms.averaged},
        {"TRACKED", (int)v->terms.tracked},
        {"ARRIVING", v->terms.arriving},
        {"TRACKS_GRADIENT", extremes_need_planes(v->terms)},
        {"SUMS_OF_MEANS", mean_planes(m, v->terms)},
        {"ALL_SUMS", sum_planes(m, v->terms)},
        {"ON_SPHERE", v->on_sphere},
        {"LOOP", v->loop},
        {"WALLS", v->walls},
        {"WALL_WORK", v->terms.wall_work},
        {"AXISYMMETRIC", v->axisymmetric},
        {"FILTER", v->filter},
        {"GPU_LAYOUT", v->gpu_layout},
        {"MARCHES", v->marches},
        {"CELL_FIELDS", variant_cell_fields(v)},
        {"FFT_IN_LOCAL", v->fft_in_local},
        {"CPU_DEVICE", v->cpu_device},
        {"NATIVE_CPU", v->native_cpu},
        {"HAS_FMA", v->has_fma},
        {"WIDE_INDICES", v->wide_indices},
        {"LANES", v->lanes},
        {"BLOCK", v->block},
        {"TILE_COLUMNS", v->tile},
    };
    for (int i = 0; i < COUNT(choices); i++)
        if (mentions(code, choices[i].name))
            text_add(source, "#define %s %d\n", choices[i].name, choices[i].value);
}

// A macro that picks lanes of two vectors side by side: lane i is lane `first + i`, and `jump` further on
// where i has the bit `size`.
static void add_shuffle(Label name, int lanes, int first, int size, int jump, Text *source) {
    text_add(source, "#define %s(low, high) ((lanes)(", name.text);
    for (int i = 0; i < lanes; i++) {
        int from = first + i + (i & size ? jump : 0);
        text_add(source, "%s(%s).s%x", i ? ", " : "", from < lanes ? "low" : "high",
                 (unsigned)(from % lanes));
    }
    text_add(source, "))\n");
}

static void add_shuffles(int lanes, Text *source) {
    for (int k = 1; k <= 3; k++) {
        add_shuffle(label("SHIFT_IN_%d", k), lanes, lanes - k, 0, 0, source);
        add_shuffle(label("SHIFT_OUT_%d", k), lanes, k, 0, 0, source);
    }
    for (int size = 1; size < lanes; size *= 2) {
        add_shuffle(label("FIRSTS_%d", size), lanes, 0, size, lanes - size, source);
        add_shuffle(label("SECONDS_%d", size), lanes, size, size, lanes - size, source);
    }
}

static void add_table(const Method *m, const char *name, const double *values, bool is_matrix, Text *source) {
    text_add(source, "__constant real %s[Q]%s = %s", name, is_matrix ? "[Q]" : "", is_matrix ? "{" : "");
    for (int row = 0; row < (is_matrix ? m->quadrature : 1); row++, values += MAX_QUADRATURE) {
        text_add(source, "%s", is_matrix ? "\n    " : "");
        for (int a = 0; a < m->quadrature; a++)
            text_add(source, "%s%s", a ? ", " : "{",
                     real_literal(m, fabs(values[a]) < 1e-14 ? 0 : values[a]).text);
        text_add(source, "%s", is_matrix ? "}," : "");
    }
    text_add(source, "};\n");
}

void source_add_quadrature(const Method *m, Text *source) {
    Quadrature q = quadrature_of(m);
    text_add(source, "#line 1 \"the quadrature\"\n");
    add_table(m, "VELOCITY", q.velocity, false, source);
    add_table(m, "WEIGHT", q.weight, false, source);
    add_table(m, "FLUX_WEIGHT", q.flux_weight, false, source);
    add_table(m, "HERMITE", (const double *)q.hermite, true, source);
    add_table(m, "DERIVATIVE", (const double *)q.derivative, true, source);
    add_table(m, "TURNING", (const double *)q.turning, true, source);
}

static void add_list(const Method *m, const char *name, const double *values, Text *source) {
    text_add(source, "__constant real %s[SPEEDS] = {", name);
    for (int j = 0; j < m->speeds; j++)
        text_add(source, "%s%s", j ? ", " : "", real_literal(m, values[j]).text);
    text_add(source, "};\n");
}

void source_add_shells(const Method *m, Text *source) {
    Shells shells = shells_of(m->speeds);
    text_add(source, "#line 1 \"the shells\"\n");
    add_list(m, "SHELL_SPEED", shells.speed, source);
    add_list(m, "SHELL_WEIGHT", shells.weight, source);
}

static void add_stage_row(const Method *m, const StageRow *row, Text *source) {
    text_add(source, " \\\n    {%d, %d, %d, %d, %s, %s, {", row->in, row->out, row->later, row->spare,
             real_literal(m, row->work).text, real_literal(m, row->share).text);
    for (const StageSum *sum = row->sums; sum < row->sums + STAGE_SUMS; sum++) {
        const double weights[] = {sum->first, sum->implicit, sum->own, sum->tendency};
        text_add(source, "{%d, %d", sum->is_there, sum->adds);
        for (int i = 0; i < COUNT(weights) && sum->is_there; i++)
            text_add(source, ", %s", real_literal(m, weights[i]).text);
        text_add(source, "}, ");
    }
    text_add(source, "}},");
}

static void add_stage_rows(const Variant *v, Text *source) {
    Stepper stepper = stepper_of(&v->method, v->gpu_layout);
    text_add(source, "#define STAGES %d\n#define STAGE_ROWS {", stepper.stages);
    for (int i = 0; i < stepper.stages; i++) add_stage_row(&v->method, &stepper.rows[i], source);
    text_add(source, "}\n");
}

void source_add_macros(const Variant *v, const char *code, Text *source) {
    add_choices(v, code, source);
    if (!v->gpu_layout && !v->axisymmetric) add_shuffles(v->lanes, source);
    if (mentions(code, "STAGE_ROWS")) add_stage_rows(v, source);
}
