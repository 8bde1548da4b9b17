// Building the solver's programs, and finding their kernels.
#include "base/team.h"
#include "solver/internal.h"

static Status build(Solver *s, int program) {
    Text source = {0};
    Module **module = &s->modules[program];
    source_of_program(&s->variant, program, &source);
    bool wants_registers = program != PROGRAM_STEP || variant_needs_large_registers(&s->variant);
    // One rank on each machine builds, and the others find the result in the cache.
    Status status = team_agree(
        team_local_rank() == 0 ? device_build(s->device, source.data, wants_registers, module) : STATUS_OK);
    if (status == STATUS_OK)
        status = team_agree(device_build(s->device, source.data, wants_registers, module));
    text_release(&source);
    return status;
}

static void find_kernels(Solver *s) {
    Terms terms = s->problem.terms;
    const Method *method = &s->setup->method;
    bool has_tracer_passes = method_has_tracer_passes(method), is_long = method_has_long_steps(method);
    bool filters_apart = s->variant.gpu_layout && s->variant.filter, has_shells = method_has_shells(method);
    bool solves_apart = s->variant.gpu_layout && is_long;
    bool has_velocity_kernel = has_velocity_planes(method, s->variant.gpu_layout) &&
                               (s->variant.gpu_layout || s->variant.axisymmetric);
    const struct {
        Kernel **kernel;
        const char *name;
        int program;
        bool is_there;
    } kernels[] = {
        {&s->stage, "stage", PROGRAM_STEP, true},
        {&s->near_poles, "near_poles", PROGRAM_STEP, variant_has_two_walks(&s->variant)},
        {&s->bulk, "bulk", PROGRAM_STEP, has_shells && s->variant.gpu_layout},
        {&s->filter, "filter", PROGRAM_STEP, filters_apart},
        {&s->finish, "finish", PROGRAM_STEP, filters_apart},
        {&s->stiffness, "stiffness", PROGRAM_STEP, variant_looks_ahead(&s->variant)},
        {&s->velocity, "velocity", PROGRAM_STEP, has_velocity_kernel},
        {&s->viscous_stress, "viscous_stress", PROGRAM_STEP, has_velocity_kernel && method->viscous},
        {&s->tracer_cells, "tracer_cells", PROGRAM_STEP, has_tracer_passes},
        {&s->tracer_faces, "tracer_faces", PROGRAM_STEP, has_tracer_passes},
        {&s->tracer_poles, "tracer_poles", PROGRAM_STEP, has_tracer_passes},
        {&s->concentrations, "concentrations", PROGRAM_STEP, terms.diffusing != 0},
        {&s->diffusion, "diffusion", PROGRAM_STEP, terms.diffusing != 0},
        {&s->potential, "potential", PROGRAM_STEP, terms.potential},
        {&s->potential_force, "potential_force", PROGRAM_STEP, terms.potential && !terms.tilts_surface},
        {&s->coastal_rings, "coastal_rings", PROGRAM_STEP, filters_apart && method->coasts},
        {&s->start, "start", PROGRAM_SERVICE, true},
        {&s->move_rows, "move_rows", PROGRAM_SERVICE, true},
        {&s->fill_ghosts, "fill_ghosts", PROGRAM_SERVICE, true},
        {&s->survey, "survey", PROGRAM_SERVICE, true},
        {&s->totals, "totals", PROGRAM_SERVICE, true},
        {&s->pressure, "pressure", PROGRAM_SERVICE, true},
        {&s->reduce, "reduce", PROGRAM_SERVICE, true},
        {&s->find_debts, "find_debts", PROGRAM_SERVICE, method->tracers > 0},
        {&s->settle_debts, "settle_debts", PROGRAM_SERVICE, method->tracers > 0},
        {&s->to_modes, "to_modes", PROGRAM_SOLVE, solves_apart},
        {&s->from_modes, "from_modes", PROGRAM_SOLVE, solves_apart},
        {&s->factor, "factor", PROGRAM_SOLVE, is_long},
        {&s->solve, "solve", PROGRAM_SOLVE, solves_apart},
        {&s->probe, "probe", PROGRAM_SAMPLING, terms.probed != 0},
        {&s->flow_planes, "flow_planes", PROGRAM_SAMPLING, terms_need_flow_planes(terms)},
        {&s->derive, "derive", PROGRAM_SAMPLING, terms.outputs != NULL},
        {&s->integrate, "integrate", PROGRAM_SAMPLING, terms.integrals > 0},
        {&s->ride, "ride", PROGRAM_SAMPLING, terms.particles},
        {&s->land, "land", PROGRAM_SAMPLING, terms.particles && method->coasts},
        {&s->track, "track", PROGRAM_SAMPLING, terms_have_extremes(terms)},
        {&s->average, "average", PROGRAM_SAMPLING, terms.averaged != 0},
        {&s->stir_modes, "stir_modes", PROGRAM_STIRRING, terms.stirring},
        {&s->stir, "stir", PROGRAM_STIRRING, terms.stirring},
    };
    for (int i = 0; i < COUNT(kernels); i++)
        if (kernels[i].is_there)
            *kernels[i].kernel = module_kernel(s->modules[kernels[i].program], kernels[i].name);
}

Status programs_build(Solver *s) {
    for (int program = 0; program < PROGRAM_COUNT; program++)
        if (variant_has_program(&s->variant, program)) TRY(build(s, program));
    find_kernels(s);
    return device_status(s->device);
}
