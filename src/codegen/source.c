#include "codegen/source.h"

#include "base/embedded.h"
#include "codegen/generated.h"
#include "method/stepper.h"

#include <stdlib.h>
#include <string.h>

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
    Text own = {0}, chosen = {0};
    if (folder) file_read(path_of("%s/%s", folder, name).text, 1 << 20, &own);
    text_add(source, "#line 1 \"%s\"\n", name);
    add_branches(own.data ? own.data : embedded_text(name), v->method.precision == PRECISION_SINGLE, &chosen);
    if (v->native_cpu && !v->gpu_layout)
        source_add_with_bodies_apart(text_string(&chosen), source);
    else
        text_append(source, chosen.data, chosen.length);
    text_release(&own);
    text_release(&chosen);
}

// Sets of programs.
enum {
    STEP = 1 << PROGRAM_STEP,
    SERVICE = 1 << PROGRAM_SERVICE,
    SAMPLING = 1 << PROGRAM_SAMPLING,
    STIRRING = 1 << PROGRAM_STIRRING,
    SOLVE = 1 << PROGRAM_SOLVE,
};

static const char *representation(const Variant *v) {
    return method_has_moments(&v->method)  ? "moments"
           : method_has_shells(&v->method) ? "shells"
                                           : "populations";
}

static void add_basics(const Variant *v, int programs, Text *code) {
    add_file(v, "kernels/interface.h", code);
    add_file(v, "kernels/types.cl", code);
    add_file(v, "kernels/layout.cl", code);
    add_file(v, "templates/service/rings.cl", code);
    if (programs == STIRRING) return;
    add_file(v, "kernels/complex.cl", code);
    add_file(v, "kernels/pressure.cl", code);
    if (method_has_populations(&v->method)) source_add_quadrature(&v->method, code);
    if (method_has_shells(&v->method)) source_add_shells(&v->method, code);
    add_file(v, label("kernels/%s/state.cl", representation(v)).text, code);
    add_file(v, "kernels/ends.cl", code);
    if (programs & (STEP | SERVICE)) add_file(v, "kernels/tracer_range.cl", code);
    bool is_long = programs != SAMPLING && method_has_long_steps(&v->method);
    if (is_long || (programs & STEP && method_finds_stress(&v->method)))
        add_file(v, "kernels/moments/gradient.cl", code);
    if (is_long) add_file(v, "kernels/long_steps/operators.cl", code);
    if (programs & (SERVICE | SAMPLING) || (programs & STEP && v->terms.potential))
        add_file(v, "kernels/flow_planes.cl", code);
}

static void add_formulas(const Variant *v, Text *code) {
    const char *own = method_has_long_steps(&v->method) ? "long_steps" : representation(v);
    add_file(v, "kernels/reconstruction.cl", code);
    if (v->terms.force) source_add_formulas(v->terms.force, "force", code);
    add_file(v, "kernels/stage.cl", code);
    add_file(v, "kernels/drive.cl", code);
    if (!method_has_shells(&v->method)) add_file(v, "kernels/tracers.cl", code);
    if (!method_has_shells(&v->method)) add_file(v, "kernels/tracer_site.cl", code);
    if (method_has_moments(&v->method)) add_file(v, "kernels/moments/faces.cl", code);
    if (method_has_explicit_moments(&v->method)) add_file(v, "kernels/moments/split.cl", code);
    add_file(v, label("kernels/%s/transport.cl", own).text, code);
    if (v->method.coasts) add_file(v, "kernels/moments/coasts.cl", code);
    if (v->method.coasts) add_file(v, "kernels/moments/join.cl", code);
    if (method_has_moments(&v->method)) add_file(v, "kernels/moments/walls.cl", code);
    if (v->terms.friction) add_file(v, "kernels/moments/friction.cl", code);
    add_file(v, label("kernels/%s/forces.cl", representation(v)).text, code);
    add_file(v, label("kernels/%s/site.cl", own).text, code);
}

static void add_transform(const Variant *v, Text *code) {
    add_file(v, "kernels/zonal/fft.cl", code);
    add_file(v, v->gpu_layout ? "templates/gpu/fft.cl" : "templates/cpu/fft.cl", code);
}

static void add_arithmetic(const Variant *v, Text *code) {
    add_file(v, "kernels/expression.cl", code);
    if (v->method.precision == PRECISION_SINGLE) add_file(v, "kernels/wide.cl", code);
}

// On a CPU the solve is a part of the step's own kernel.
static bool has_solve(const Variant *v, int programs) {
    return method_has_long_steps(&v->method) && programs & (v->gpu_layout ? SOLVE : STEP);
}

static void add_solve(const Variant *v, int programs, Text *code) {
    add_file(v, "kernels/zonal/matrix.cl", code);
    add_file(v, "kernels/zonal/column.cl", code);
    if (v->on_sphere) add_file(v, "kernels/zonal/factors.cl", code);
    add_file(v, v->on_sphere ? "kernels/zonal/banded.cl" : "kernels/zonal/bordered.cl", code);
    if (programs & SOLVE) add_file(v, "templates/long_steps/factor.cl", code);
    if (!has_solve(v, programs)) return;
    add_file(v, "kernels/zonal/modes.cl", code);
    add_file(v, v->gpu_layout ? "templates/long_steps/gpu_modes.cl" : "templates/long_steps/cpu_modes.cl",
             code);
    add_file(v, "templates/long_steps/solve.cl", code);
}

static void add_shell_walk(const Variant *v, Text *code) {
    if (variant_looks_ahead(v)) add_file(v, "templates/passes/stiffness.cl", code);
    if (v->terms.potential) add_file(v, "templates/passes/potential.cl", code);
    add_file(v, v->gpu_layout ? "templates/shells/gpu.cl" : "templates/shells/cpu.cl", code);
}

static void add_walk(const Variant *v, Text *code) {
    const char *layout = v->axisymmetric ? "axis" : v->gpu_layout ? "gpu" : "cpu";
    bool shares_stage = v->axisymmetric || !v->gpu_layout; // between the moments and the populations
    if (variant_looks_ahead(v)) add_file(v, "templates/passes/stiffness.cl", code);
    if (has_velocity_planes(&v->method, v->gpu_layout)) add_file(v, "templates/passes/stress.cl", code);
    if (method_has_tracer_passes(&v->method)) add_file(v, "templates/populations/tracers.cl", code);
    if (v->terms.diffusing) add_file(v, "templates/passes/diffusion.cl", code);
    if (shares_stage) add_file(v, label("templates/%s/walk.cl", layout).text, code);
    if (!v->axisymmetric) add_file(v, "kernels/zonal/filter.cl", code);
    if (v->terms.potential) add_file(v, "templates/passes/potential.cl", code);
    if (v->filter && v->method.coasts) add_file(v, "kernels/zonal/coastal_rings.cl", code);
    if (v->filter && v->method.coasts && !v->gpu_layout) add_file(v, "templates/moments/cpu_coasts.cl", code);
    if (v->filter) add_file(v, label("templates/%s/filter.cl", layout).text, code);
    add_file(v, label("templates/%s/%s.cl", representation(v), layout).text, code);
    if (shares_stage) add_file(v, label("templates/%s/stage.cl", layout).text, code);
    if (variant_has_two_walks(v))
        add_file(v, v->marches ? "templates/moments/gpu_march.cl" : "templates/moments/gpu_gather.cl", code);
}

// Puts the macros before the code, which it releases.
static void complete(const Variant *v, Text *code, Text *source) {
    source_add_macros(v, code->data, source);
    text_append(source, code->data, code->length);
    text_release(code);
}

static void add_programs(const Variant *v, int programs, Text *source) {
    Text code = {0};
    bool derives = programs & SAMPLING && v->terms.outputs;
    bool has_matrix = programs & SOLVE || has_solve(v, programs);
    add_basics(v, programs, &code);
    if (programs & SERVICE) add_file(v, "templates/service/state.cl", &code);
    if (programs & SERVICE && method_has_long_steps(&v->method))
        add_file(v, "templates/long_steps/pace.cl", &code);
    if (programs & SERVICE) add_file(v, "templates/service/survey.cl", &code);
    if (programs & SERVICE && v->method.tracers) add_file(v, "templates/service/debts.cl", &code);
    if (programs & SAMPLING) add_file(v, "templates/service/sampling.cl", &code);
    if (programs & SAMPLING && v->terms.probed) add_file(v, "templates/service/probes.cl", &code);
    if (programs & SAMPLING && v->terms.particles) add_file(v, "templates/service/particles.cl", &code);
    if (programs & STIRRING) add_file(v, "templates/passes/stirring.cl", &code);
    if (has_matrix || (programs & STEP && v->terms.force) || derives) add_arithmetic(v, &code);
    if (derives) source_add_formulas(v->terms.outputs, "outputs", &code);
    if (derives) add_file(v, "templates/service/derived.cl", &code);
    if ((programs & STEP || has_solve(v, programs)) && !v->axisymmetric) add_transform(v, &code);
    if (has_matrix) add_solve(v, programs, &code);
    if (programs & STEP) add_formulas(v, &code);
    if (programs & STEP) (method_has_shells(&v->method) ? add_shell_walk : add_walk)(v, &code);
    complete(v, &code, source);
}

bool variant_has_program(const Variant *v, int program) {
    switch (program) {
    case PROGRAM_SAMPLING:
        return v->terms.probed || terms_need_flow_planes(v->terms) || sum_planes(&v->method, v->terms);
    case PROGRAM_STIRRING: return v->terms.stirring;
    case PROGRAM_SOLVE: return method_has_long_steps(&v->method);
    default: return true;
    }
}

void source_of_program(const Variant *v, int program, Text *source) {
    add_programs(v, 1 << program, source);
}

void source_of_solver(const Variant *v, Text *source) {
    int programs = 0;
    for (int program = 0; program < PROGRAM_COUNT; program++)
        programs |= variant_has_program(v, program) << program;
    if (v->gpu_layout && variant_needs_large_registers(v))
        text_add(source, "// On Intel's GPUs this is built with " LARGE_REGISTERS_OPTION "\n");
    add_programs(v, programs, source);
}

void source_of_roofline(const Variant *v, Text *source) {
    Text code = {0};
    add_file(v, "kernels/types.cl", &code);
    add_file(v, "templates/service/roofline.cl", &code);
    complete(v, &code, source);
}
