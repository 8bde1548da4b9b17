#include "codegen/source.h"

#include "base/embedded.h"
#include "kernels/interface.h"
#include "method/filter.h"
#include "method/quadrature.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { WARP = 32, LOCAL_RESERVE = 256 };
// Of one row of a tile. The six rings of a window then stay in the first-level cache. With tracers they
// would not, so there the tile is wider, and has fewer edges.
enum { TILE_BYTES = 512, TRACER_TILE_BYTES = 2048 };

// The speed at a probe is that of its velocity, which is smoother.
static FieldSet probed_fields(const Case *c) {
    FieldSet set = c->output.probes.count ? case_probed(c) : 0;
    return field_in(set, FIELD_SPEED) ? (set ^ field_bit(FIELD_SPEED)) | FIELDS_OF_VELOCITY : set;
}

// The depth's means follow from the surface's, and the stream function's from the velocity's.
static FieldSet averaged_fields(const Case *c) {
    FieldSet set = case_has_means(c) ? c->output.fields : 0;
    if (case_is_shallow(c) && field_in(set, FIELD_DENSITY))
        set = (set ^ field_bit(FIELD_DENSITY)) | field_bit(FIELD_SURFACE);
    return field_in(set, FIELD_STREAMFUNCTION) ? (set ^ field_bit(FIELD_STREAMFUNCTION)) | FIELDS_OF_VELOCITY
                                               : set;
}

int sum_planes(const Method *method, Terms terms) {
    return field_count(terms.averaged) *
           (method->precision == PRECISION_SINGLE ? SUM_PLANES_IN_SINGLE : SUM_PLANES);
}

Terms terms_of(const Case *c, Forcing *force) {
    return (Terms){c->rotation != 0,
                   fabs(case_axis(c).x) > 1e-14,
                   case_constant_drag(c) > 0 || case_has_force(c, FORCE_DRAG, FORCE_TRACER),
                   c->forcing.stirring.rate > 0,
                   !formula_is_zero(c->formulas, c->topography),
                   case_has_force(c, 0, ALONG_COUNT),
                   case_has_force(c, FORCE_SOURCE, FORCE_DRAG),
                   force,
                   probed_fields(c),
                   averaged_fields(c)};
}

int plane_index(const Method *method, Terms terms, int plane) {
    const int counts[PLANE_END] = {terms.topography,
                                   2 * (terms.topography && !method_has_moments(method)),
                                   terms.force ? terms.force->planes : 0,
                                   terms.acceleration || terms.stirring,
                                   terms.drag,
                                   2 * terms.source,
                                   2 * terms.stirring,
                                   has_tracer_passes(method) ? 2 + method->tracers : 0,
                                   has_tracer_passes(method) ? 2 * method->tracers : 0};
    int index = 0;
    for (int before = 0; before < plane; before++) index += counts[before];
    return index;
}

int variant_cell_fields(const Variant *v) {
    return MOST_CELL_FIELDS + v->method.tracers;
}

int variant_fluxes(const Variant *v) {
    if (method_has_moments(&v->method)) return method_values(&v->method) + v->terms.topography;
    return v->gpu_layout && !v->axisymmetric ? v->method.quadrature : method_values(&v->method);
}

Variant variant_for(const Method *method, Terms terms, Grid grid, int layout, const DeviceInfo *device) {
    Variant v = {*method, terms, .axisymmetric = grid.n_phi == 1, .cpu_device = device->is_cpu,
                 .native_cpu = device->is_native};
    // On a CPU the compiler knows better than the driver's word whether the instruction is there.
    v.has_fma = device->has_fma && !device->is_cpu;
    v.gpu_layout = layout == LAYOUT_AUTO ? !device->is_native : layout == LAYOUT_GPU;
    v.filter = method->polar_filter && !v.axisymmetric;
    size_t bytes = method_value_bytes(method);
    // The stencil along phi needs three neighbours within the next vector.
    v.lanes = v.gpu_layout ? 1 : 4;
    while (!v.gpu_layout && v.lanes < 16 && 2 * v.lanes * (int)bytes <= device->vector_bytes) v.lanes *= 2;
    v.block = v.gpu_layout ? WARP : v.lanes;
    v.tile = (method->tracers ? TRACER_TILE_BYTES : TILE_BYTES) / (int)bytes;
    while (v.tile > 16 && 4.0 * 6 * variant_cell_fields(&v) * v.tile * (double)bytes > device->largest_buffer)
        v.tile /= 2;
    v.fft_in_local =
        v.gpu_layout && v.filter &&
        (size_t)fft_local_values(filter_length(grid.n_phi)) * bytes + LOCAL_RESERVE <= device->local_bytes;
    double padded_state = (grid.n_theta + 8.0 * GHOST_RINGS) * (grid.n_phi + 2.0 * WARP) *
                          max_int(max_int(method_values(method), sum_planes(method, terms)),
                                  plane_index(method, terms, PLANE_END));
    v.wide_indices = device->wide_indices ||
                     (!v.axisymmetric && fmin(padded_state, device->largest_buffer / (double)bytes) > 2e9);
    return v;
}

Label real_literal(const Method *method, double value) {
    bool single = method->precision == PRECISION_SINGLE;
    if (single) value = (float)value;
    if (!isfinite(value)) return label("%s", isnan(value) ? "NAN" : value > 0 ? "INFINITY" : "-INFINITY");
    return single ? label("%.8ef", value) : label("%.16e", value);
}

// Keeps the one branch of "#if SINGLE" that applies, so that a source in single precision does not so much
// as mention the other type. The lines keep their numbers.
static void add_branches(const char *text, bool single, Text *source) {
    bool within = false, kept = true;
    for (const char *line = text, *end; *line; line = end + (*end == '\n')) {
        end = line + strcspn(line, "\n");
        bool opens = strncmp(line, "#if SINGLE\n", 11) == 0;
        bool turns = within && strncmp(line, "#else", 5) == 0,
             closes = within && strncmp(line, "#endif", 6) == 0;
        if (kept && !opens && !turns && !closes) text_append(source, line, (size_t)(end - line));
        text_append(source, "\n", 1);
        kept = opens ? single : turns ? !single : closes || kept;
        within = opens || (within && !closes);
    }
}

static void add_file(const Variant *v, const char *name, Text *source) {
    const char *folder = getenv("VLBM_KERNEL_PATH");
    Text own = {0};
    if (folder) file_read(path_of("%s/%s", folder, name).text, 1 << 20, &own);
    text_add(source, "#line 1 \"%s\"\n", name);
    add_branches(own.data ? own.data : embedded_text(name), v->method.precision == PRECISION_SINGLE, source);
    text_release(&own);
}

// One bit for each tracer that has a source.
static int tracer_sources(const Variant *v) {
    int bits = 0;
    for (int k = v->method.tracers - 1; k >= 0 && v->terms.force; k--)
        bits = 2 * bits + (v->terms.force->program.results[FORCE_TRACER + k] != 0);
    return bits;
}

static void add_choices(const Variant *v, Text *source) {
    static const int orders[ADVECTION_COUNT] = {[UPWIND1] = 1, 2, 3, 5, 5, 5};
    const Method *m = &v->method;
    bool moments = method_has_moments(m);
    const struct {
        const char *name;
        int value;
    } choices[] = {
        {"MOMENTS", moments},
        {"VALUES", method_values(m)},
        {"FLUID", method_fluid_values(m)},
        {"TRACERS", m->tracers},
        {"VISCOUS", moments && m->viscous},
        {"Q", m->quadrature},
        {"ADVECTION", orders[m->advection]},
        {"HYBRID", m->advection == HYBRID},
        {"WENO", m->advection == WENO5 || m->advection == HYBRID},
        {"BLENDED", !moments && m->dissipation < 1},
        {"UPSTREAM", method_upstream_cells(m)},
        {"DOWNSTREAM", method_downstream_cells(m)},
        {"BALANCED", m->form == FORM_BALANCED},
        {"DIRECT", m->form == FORM_DIRECT},
        {"IMEX", m->integrator == INTEGRATOR_IMEX},
        {"SINGLE", m->precision == PRECISION_SINGLE},
        {"SHALLOW_WATER", m->model == MODEL_SHALLOW_WATER},
        {"ROTATION", v->terms.rotation},
        {"FORMULA_FORCE", v->terms.force != NULL},
        {"TILTED", v->terms.tilt},
        {"ACCELERATED", v->terms.acceleration},
        {"SOURCE", v->terms.source},
        {"FORMULA_DRAG", v->terms.force && v->terms.force->program.results[FORCE_DRAG]},
        {"STATE_FORCE", v->terms.source || (v->terms.force && v->terms.force->program.uses & USES_STATE)},
        {"TRACER_SOURCES", tracer_sources(v)},
        {"FORCE_SOURCE", FORCE_SOURCE},
        {"FORCE_DRAG", FORCE_DRAG},
        {"FORCE_TRACER", FORCE_TRACER},
        {"STIRRING", v->terms.stirring},
        {"TOPOGRAPHY", v->terms.topography},
        {"DRAG", v->terms.drag},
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
        {"PROBED", (int)v->terms.probed},
        {"AVERAGED", (int)v->terms.averaged},
        {"AXISYMMETRIC", v->axisymmetric},
        {"FILTER", v->filter},
        {"GPU_LAYOUT", v->gpu_layout},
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

static void add_quadrature(const Method *m, Text *source) {
    Quadrature q = quadrature_of(m);
    text_add(source, "#line 1 \"the quadrature\"\n");
    add_table(m, "VELOCITY", q.velocity, false, source);
    add_table(m, "WEIGHT", q.weight, false, source);
    add_table(m, "FLUX_WEIGHT", q.flux_weight, false, source);
    add_table(m, "HERMITE", (const double *)q.hermite, true, source);
    add_table(m, "DERIVATIVE", (const double *)q.derivative, true, source);
    add_table(m, "TURNING", (const double *)q.turning, true, source);
}

static void add_formulas(const Variant *v, Text *source) {
    const char *own = method_has_moments(&v->method) ? "moments" : "populations";
    add_file(v, "kernels/layout.cl", source);
    add_file(v, label("kernels/%s/state.cl", own).text, source);
    add_file(v, "kernels/poles.cl", source);
    add_file(v, "kernels/reconstruction.cl", source);
    if (v->terms.force) {
        add_file(v, "kernels/expression.cl", source);
        if (v->method.precision == PRECISION_SINGLE) add_file(v, "kernels/wide.cl", source);
        source_add_force(&v->method, v->terms.force, source);
    }
    add_file(v, "kernels/stage.cl", source);
    add_file(v, "kernels/tracers.cl", source);
    add_file(v, label("kernels/%s/transport.cl", own).text, source);
    add_file(v, label("kernels/%s/forces.cl", own).text, source);
    add_file(v, label("kernels/%s/site.cl", own).text, source);
    if (!v->axisymmetric) add_file(v, "kernels/fft.cl", source);
}

static void add_walk(const Variant *v, Text *source) {
    const char *own = method_has_moments(&v->method) ? "moments" : "populations";
    const char *layout = v->axisymmetric ? "axis" : v->gpu_layout ? "gpu" : "cpu";
    bool has_frame = v->axisymmetric || !v->gpu_layout; // a kernel that both collisions share
    if (has_frame) add_file(v, label("templates/%s_walk.cl", layout).text, source);
    if (!v->axisymmetric) add_file(v, label("templates/%s_filter.cl", layout).text, source);
    add_file(v, label("templates/%s/%s.cl", own, layout).text, source);
    if (has_frame) add_file(v, label("templates/%s.cl", layout).text, source);
}

void source_of_solver(const Variant *v, Text *source) {
    add_choices(v, source);
    if (!v->gpu_layout && !v->axisymmetric) add_shuffles(v->lanes, source);
    add_file(v, "kernels/interface.h", source);
    add_file(v, "kernels/types.cl", source);
    if (!method_has_moments(&v->method)) add_quadrature(&v->method, source);
    add_formulas(v, source);
    add_file(v, "templates/service.cl", source);
    add_file(v, "templates/survey.cl", source);
    if (v->terms.stirring) add_file(v, "templates/stirring.cl", source);
    if (forcing_has_varying_stiffness(v->terms.force)) add_file(v, "templates/stiffness.cl", source);
    if (v->terms.probed || v->terms.averaged) add_file(v, "templates/sampling.cl", source);
    if (has_tracer_passes(&v->method)) add_file(v, "templates/populations/tracers.cl", source);
    add_walk(v, source);
}

void source_of_yardsticks(const Variant *v, Text *source) {
    add_choices(v, source);
    add_file(v, "kernels/types.cl", source);
    add_file(v, "templates/measure.cl", source);
}
