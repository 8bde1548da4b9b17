// Making a solver for a plan: its programs, its memory, and what the host puts there.
#include "base/team.h"
#include "codegen/source.h"
#include "plan/gpu_walk.h"
#include "solver/internal.h"

enum { CELLS_WORTH_A_TRIAL = 16384 };
#define FIRST_RUN_SECONDS 0.7

Status solver_check_precision(const Method *method, const DeviceInfo *device) {
    REQUIRE(device->has_double || method->precision == PRECISION_SINGLE, STATUS_DEVICE,
            "%s has no double precision (fp64): set method.precision=single, or choose another --device",
            device->name);
    return STATUS_OK;
}

// Collective. One rank on each machine builds, and the others find the result in the cache. It releases the
// source.
static Status build(Solver *s, Text source, bool wants_registers, Module **module) {
    Status status = team_agree(
        team_local_rank() == 0 ? device_build(s->device, source.data, wants_registers, module) : STATUS_OK);
    if (status == STATUS_OK)
        status = team_agree(device_build(s->device, source.data, wants_registers, module));
    text_release(&source);
    return status;
}

static Status build_program(Solver *s, const char *program) {
    const Plan *p = s->plan;
    Text source = {0};
    Module *module;
    source_of_program(p, program, &source);
    TRY(build(s, source, strcmp(program, STEP_PROGRAM) != 0 || needs_large_registers(p), &module));
    FOR_EACH(const Pass, pass, p->passes)
        if (strcmp(pass->program, program) == 0)
            s->built[pass - p->passes.at] = (Built){module_kernel(module, kernel_name(p, pass).text),
                                                    program_parameters(p, program), pass_number(p, pass)};
    return STATUS_OK;
}

// Ranks with different layouts have the same programs in different orders, so they go by their names.
static Status build_programs(Solver *s) {
    const Plan *p = s->plan;
    s->built = NEW(Built, p->passes.count);
    for (;;) {
        const char *next = NULL;
        FOR_EACH(const Pass, pass, p->passes)
            if (!built_of(s, pass)->kernel && (!next || strcmp(pass->program, next) > 0))
                next = pass->program;
        if (!next) break;
        TRY(build_program(s, next));
    }
    if (!plan_has_halos(p)) return STATUS_OK;
    Text source = {0};
    Module *module;
    source_of_file(p, "templates/passes/halo.cl", &source);
    TRY(build(s, source, false, &module));
    s->move_rows = module_kernel(module, "move_rows");
    return STATUS_OK;
}

// The tables stay as they are when an input is replaced.
static void fill_fields(Solver *s, bool with_tables) {
    FOR_EACH(const Field, f, s->plan->fields)
        if (f->fill && f->life == FOR_RUN && (with_tables || f->storage != AS_TABLE)) memory_fill(s, f, 0);
    FOR_EACH(const Pass, pass, s->plan->passes)
        if (pass->when == ONCE) execute_pass(s, pass);
    source_ranges_release(s->source_ranges);
    s->source_ranges = source_ranges_new(s->setup);
    device_finish(s->device);
}

void solver_refresh(Solver *s) {
    fill_fields(s, false);
}

void solver_take_frames(Solver *s, Uses inputs) {
    FOR_EACH(const Field, f, s->plan->fields)
        if (f->inputs & inputs) memory_fill(s, f, inputs);
}

static Status check_fit(const Plan *p) {
    TRY(solver_check_precision(&p->method, &p->device));
    REQUIRE(!*p->obstacle.text, STATUS_DEVICE, "%s for the device's largest buffer, of %s", p->obstacle.text,
            label_bytes(p->device.largest_buffer).text);
    return STATUS_OK;
}

static Status prepare(Solver *s) {
    const Plan *p = s->plan;
    TRY(team_agree(check_fit(p)));
    TRY(build_programs(s));
    memory_make(s);
    halo_prepare(s);
    if (p->panels.count > 1 || (p->panels.count && plan_has_halos(p))) transposition_prepare(s);
    fill_fields(s, true);
    if (plan_has_tilings(p)) TRY(tiling_choose(s));
    return device_status(s->device);
}

static Status make_solver(Device *device, const Setup *setup, const Case *c, Solver **solver) {
    Solver *s = NEW(Solver, 1);
    *s = (Solver){device, setup, plan_new(c, &setup->method, device_info(device), launch_of_team()),
                  .pace.stages = 1};
    s->work = s->plan->work;
    Status status = team_agree(prepare(s));
    if (status != STATUS_OK) solver_release(s);
    *solver = status == STATUS_OK ? s : NULL;
    return status;
}

static Status try_walk(Device *device, const Setup *setup, int layout, double seconds, TilingTrials *trials) {
    Case own = *setup->c;
    own.layout = layout;
    Solver *s;
    TRY(make_solver(device, setup, &own, &s));
    tiling_try_all(s, seconds / MOST_TILINGS, trials);
    solver_release(s);
    return STATUS_OK;
}

// What a first run finds holds only for its own grid.
static Status try_walks(Device *device, const Setup *setup, double seconds, bool is_first_run,
                        TilingTrials *trials) {
    AUTO(plan_release_at) Plan *p = plan_new(setup->c, &setup->method, device_info(device), launch_of_team());
    double cannot[] = {!plan_has_tilings(p), !has_room_to_march(p), !tiling_preferred(p, &(Tiling){0})};
    team_max(cannot, COUNT(cannot));
    if (cannot[0] > 0 || (is_first_run && cannot[2] == 0)) return STATUS_OK;
    if (setup->c->layout > LAYOUT_GPU)
        return is_first_run ? STATUS_OK : try_walk(device, setup, setup->c->layout, seconds, trials);
    if (cannot[1] == 0) TRY(try_walk(device, setup, LAYOUT_GPU_MARCH, seconds, trials));
    TRY(try_walk(device, setup, LAYOUT_GPU_GATHER, seconds, trials));
    if (trials->count) tiling_prefer(p, trials->tilings[trials->fastest], !is_first_run);
    return STATUS_OK;
}

Status solver_try_walks(Device *device, const Setup *setup, double seconds, TilingTrials *trials) {
    return try_walks(device, setup, seconds, false, trials);
}

Status solver_new(Device *device, const Setup *setup, Solver **solver) {
    double may_be_on_gpu = !device_info(device)->is_cpu || setup->c->layout >= LAYOUT_GPU;
    team_max(&may_be_on_gpu, 1);
    if (may_be_on_gpu > 0 && grid_cells(setup->grid) >= CELLS_WORTH_A_TRIAL)
        TRY(try_walks(device, setup, FIRST_RUN_SECONDS, true, &(TilingTrials){0}));
    return make_solver(device, setup, setup->c, solver);
}

void solver_release(Solver *s) {
    if (!s) return;
    device_finish(s->device);
    memory_release(s);
    for (int i = 0; s->built && i < s->plan->passes.count; i++) free(s->built[i].parameters.at);
    for (int side = NORTH; side <= SOUTH; side++)
        pinned_release(s->sent[side]), pinned_release(s->received[side]);
    source_ranges_release(s->source_ranges);
    plan_release(s->plan);
    free(s->built);
    free(s->by_rings);
    free(s->by_modes);
    free(s);
}

const Plan *solver_plan(const Solver *s) {
    return s->plan;
}

Status solver_status(Solver *s) {
    return device_status(s->device);
}
