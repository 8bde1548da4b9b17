#include "plan/features.h"

// In the order in which they add to a plan. That is also the order of a checkpoint's record, of the passes of
// a stage, and of the terms of a sum. The planes that the service program knows come first, so that their
// places depend on little. All that has a value for each cell comes before the rings are cut into slabs.
// clang-format off
#define EACH_FEATURE(X) \
    X(STATE) X(STATISTICS) X(BOTTOM) X(EDGES) X(TRACERS) X(IMPLICIT) X(LONG_STEPS) X(STRESS) \
    X(SHELLS) X(POTENTIAL) X(LAYERS) X(CROSSING) X(STIRRING) X(DIFFUSION) X(FRICTION) X(COASTS) \
    X(FORCING) X(EQUATIONS) X(DERIVED) X(OPERATORS) X(LAND) X(PROBES) X(NESTS) X(PARTICLES) \
    X(SURVEY) X(SPECTRUM) X(SLABS) X(PANELS) X(WALK) X(LOOK_AHEAD)
// clang-format on

#define DECLARE(name) extern const Feature name##_FEATURE;
#define ADDRESS(name) &name##_FEATURE,
EACH_FEATURE(DECLARE)
static const Feature *const FEATURES[] = {EACH_FEATURE(ADDRESS)};

const Feature SLABS_FEATURE = {"slabs", plan_cut_slabs};

enum { WARP = 32 };
// Graphics drivers end a kernel that loops for long; Mesa's does so silently, after 65535 turns.
enum { STEPS_PER_GPU_LAUNCH = 16 };

static const DeviceInfo ANY_CPU = {.is_cpu = true, .is_native = true, .units = 1, .largest_buffer = INFINITY};

static void choose_layout(Plan *p) {
    p->axisymmetric = p->grid.n_phi == 1;
    p->gpu_layout = p->c->layout == LAYOUT_AUTO ? !p->device.is_native : p->c->layout != LAYOUT_CPU;
    // The stencil along phi needs three neighbours within the next vector.
    p->lanes = p->gpu_layout ? 1 : 4;
    while (!p->gpu_layout && p->lanes < 16 && 2 * p->lanes * (int)p->value_bytes <= p->device.vector_bytes)
        p->lanes *= 2;
    p->block = p->gpu_layout ? WARP : p->lanes;
}

static bool reads_ghosts(const Plan *p, int field) {
    FOR_EACH(const Pass, pass, p->passes)
        if ((pass->kind != PASS_MAP || pass->reach == OVER_GHOSTS) && field_list_has(pass->read, field))
            return true;
    return false;
}

// A pass over the ghosts works them out itself. The passes of the update finish one state between them.
static void place_exchanges(Plan *p, Pass *pass) {
    if (pass->reach == OVER_GHOSTS || pass->reach == OVER_SOLVED) return;
    if (pass_updates(pass) && pass + 1 < p->passes.at + p->passes.count && pass_updates(pass + 1)) return;
    FOR_EACH(const int, field, pass->written)
        if (p->fields.at[*field].ghosts && reads_ghosts(p, *field)) APPEND(pass->exchanged, *field);
}

// Rings on their way to the slab in the north or the south, and from another rank.
static void add_halos(Plan *p) {
    size_t most = 0;
    FOR_EACH(const Pass, pass, p->passes)
        FOR_EACH(const int, field, pass->exchanged)
            most =
                (size_t)fmax((double)most, (double)p->fields.at[*field].values * p->fields.at[*field].layers);
    size_t values = plan_has_halos(p) ? most * GHOST_RINGS * p->grid.n_phi : 0;
    p->feature = "halos";
    for (int side = 0; side < 2; side++) {
        const char *name = side ? "south" : "north";
        plan_add_field(p, (Field){label("to_%s", name).text, AS_TABLE, values, FOR_STAGE});
        plan_add_field(p, (Field){label("from_%s", name).text, AS_TABLE, p->ranks > 1 ? values : 0, FOR_STAGE,
                                  .owner = OF_RANK});
    }
}

// The walk has said how many steps a launch could take. Nothing may have to come between their passes.
static void limit_launches(Plan *p) {
    int staged = 0;
    FOR_EACH(const Pass, pass, p->passes) {
        staged += pass_is_staged(pass);
        if (pass->when == AFTER_STEP) p->steps_per_launch = min_int(p->steps_per_launch, 1);
    }
    if (!p->device.is_native) p->steps_per_launch = min_int(p->steps_per_launch, STEPS_PER_GPU_LAUNCH);
    if (plan_has_halos(p) || p->panels.count > 1 || (p->gpu_layout && staged > 1)) p->steps_per_launch = 0;
}

static void check_sizes(Plan *p) {
    double most = 0;
    FOR_EACH(const Field, f, p->fields) {
        for (int i = 0; i < field_parts(p, f); i++) most = fmax(most, field_needs(p, f, field_part(p, f, i)));
        if (most > p->device.largest_buffer && !*p->obstacle.text)
            p->obstacle = label("%s: the field '%s' is too large", f->feature, f->name);
    }
    plan_define(p, "WIDE_INDICES", most > 2e9 * (double)p->value_bytes || p->device.wide_indices);
}

static void complete(Plan *p) {
    FOR_EACH(Pass, pass, p->passes)
        pass->read = plan_list(p, pass->reads), pass->written = plan_list(p, pass->writes);
    FOR_EACH(Pass, pass, p->passes) place_exchanges(p, pass);
    add_halos(p);
    plan_share_buffers(p);
    limit_launches(p);
    check_sizes(p);
    // A display, or other ranks, may want the rest of the memory.
    p->keeps_on_device =
        (plan_buffer_bytes(p) + plan_kept_bytes(p)) * p->local_ranks < 0.8 * p->device.memory;
}

Plan *plan_new(const Case *c, const Method *method, const DeviceInfo *device, Launch launch) {
    Plan *p = NEW(Plan, 1);
    *p = (Plan){c,
                *method,
                c->grid,
                device ? *device : ANY_CPU,
                band_of_rank(c->grid, method->polar_filter, launch.rank, launch.size),
                launch.rank,
                launch.size,
                launch.local_size,
                method_value_bytes(method),
                stepper_of(method),
                forcing_of(c),
                outputs_of(c)};
    choose_layout(p);
    for (int i = 0; i < COUNT(FEATURES); i++) {
        p->feature = FEATURES[i]->name;
        FEATURES[i]->add(p);
    }
    complete(p);
    return p;
}

void plan_release(Plan *p) {
    if (!p) return;
    FOR_EACH(Pass, pass, p->passes) free(pass->read.at), free(pass->written.at), free(pass->exchanged.at);
    FOR_EACH(Part, slab, p->slabs) free(slab->filtered_before);
    void *lists[] = {p->fields.at, p->passes.at, p->terms.at,     p->macros.at, p->files.at,
                     p->slabs.at,  p->panels.at, p->registers.at, p->calls.at};
    for (int i = 0; i < COUNT(lists); i++) free(lists[i]);
    text_release(&p->update_reads);
    text_release(&p->update_writes);
    string_list_release(&p->texts);
    forcing_release(p->force);
    forcing_release(p->outputs);
    random_field_release(p->stirring);
    free(p);
}

double features_decay_rate(const Setup *setup) {
    double rate = 0;
    for (int i = 0; i < COUNT(FEATURES); i++)
        if (FEATURES[i]->decay_rate) rate += FEATURES[i]->decay_rate(setup);
    return rate;
}
