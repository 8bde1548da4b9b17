// How a stage on a GPU is cut into work-groups, and finding the fastest way by trial. No choice here changes
// a result.
#include "solver/internal.h"

#include <math.h>

enum { CELLS_WORTH_A_TRIAL = 16384, CELLS_IN_A_TRIAL = 1 << 20, MOST_ROUNDS = 100, LONGEST_STRIP = 128 };
#define FIRST_RUN_SECONDS 0.03 // for each tiling

static const Extent GROUPS[] = {{32, 4}, {16, 8}, {32, 8}, {64, 2}, {64, 4}, {16, 16}, {32, 2}};
// Few long strips work out fewer cells twice, and many short ones keep more of the device busy.
static const int STRIPS_PER_UNIT[] = {8, 2};

// Kernels of one kind take the same room and about the same work, and so share what was found for one.
static Label kind_of_kernel(const Variant *v) {
    const Method *m = &v->method;
    return label("tiling of %d values, scheme %d, integrator %d, viscous %d, coasts %d, precision %d",
                 method_values(m), m->advection, m->integrator, m->viscous, m->coasts, m->precision);
}

bool tiling_preferred(const Variant *v, const DeviceInfo *device, Tiling *tiling) {
    return variant_has_tilings(v) && device_recall(device, kind_of_kernel(v).text, tiling, sizeof *tiling);
}

void solver_prefer_tiling(const Solver *s, Tiling tiling) {
    device_remember(device_info(s->device), kind_of_kernel(&s->variant).text, &tiling, sizeof tiling);
}

int strip_length(const Solver *s, int rings) {
    Tiling tiling = s->tiling;
    if (!tiling.marches) return tiling.group.y;
    int across = divide_up(s->setup->grid.n_phi, tiling.group.x);
    int strips = divide_up(device_info(s->device)->units * tiling.strips_per_unit, across);
    return round_up(min_int(divide_up(rings, strips), LONGEST_STRIP), tiling.group.y);
}

static bool kernel_takes(const Kernel *kernel, int items, size_t local_bytes) {
    return (size_t)items <= kernel_most_items(kernel) && local_bytes <= kernel_free_local_bytes(kernel);
}

static bool fits(const Solver *s, Tiling tiling) {
    const DeviceInfo *info = device_info(s->device);
    Extent group = tiling.group;
    if (tiling.marches != s->variant.marches || group.x < 1 || group.y < 1 || tiling.strips_per_unit < 1)
        return false;
    size_t bytes = variant_group_bytes(&s->variant, group);
    return (size_t)group.x <= info->most_items_along[0] && (size_t)group.y <= info->most_items_along[1] &&
           kernel_takes(s->stage, group.x * group.y, bytes) &&
           (!s->near_poles || kernel_takes(s->near_poles, group.x, bytes));
}

// The first stage writes only the state after it, so a trial leaves the flow alone.
static double seconds_per_cell(Solver *s, Tiling tiling, double seconds) {
    Shape shape = s->slabs[0].shape;
    int rings = min_int(shape.rings, max_int(16, CELLS_IN_A_TRIAL / shape.n_phi)),
        from = (shape.rings - rings) / 2;
    double best = INFINITY, begun = clock_seconds();
    s->tiling = tiling;
    for (int round = 0; round < MOST_ROUNDS && (round < 2 || clock_seconds() - begun < seconds); round++) {
        double start = clock_seconds();
        launch_stage(s, s->slabs, &(Steps){.dt = 1e-6}, 0, from, from + rings);
        device_finish(s->device);
        best = fmin(best, clock_seconds() - start);
    }
    // A driver may refuse a shape that its own limits allow.
    return device_status(s->device) == STATUS_OK ? best / rings / shape.n_phi : INFINITY;
}

void solver_try_tilings(Solver *s, double seconds, TilingTrials *trials) {
    Tiling before = s->tiling;
    for (int i = 0; i < COUNT(GROUPS); i++) {
        for (int k = 0; k < (s->variant.marches ? COUNT(STRIPS_PER_UNIT) : 1); k++) {
            Tiling tiling = {s->variant.marches, GROUPS[i], STRIPS_PER_UNIT[k]};
            double taken = fits(s, tiling) ? seconds_per_cell(s, tiling, seconds) : INFINITY;
            if (taken == INFINITY || trials->count == MOST_TILINGS) continue;
            if (trials->count && taken < trials->seconds[trials->fastest]) trials->fastest = trials->count;
            trials->tilings[trials->count] = tiling;
            trials->seconds[trials->count++] = taken;
        }
    }
    s->tiling = before;
    buffer_clear(s->slabs[0].forces); // of the work that the trials have summed there
    fixed_planes_to_device(s, s->slabs);
}

// The first of the usual work-groups that fits, or else a smaller one.
static Tiling usual_tiling(const Solver *s) {
    Tiling tiling = {s->variant.marches, GROUPS[0], STRIPS_PER_UNIT[0]};
    Extent *group = &tiling.group;
    if (!fits(s, tiling)) *group = GROUPS[1];
    while (!fits(s, tiling) && group->x > 1)
        *(group->x >= 4 * group->y || group->y == 1 ? &group->x : &group->y) /= 2;
    return tiling;
}

// What `vlbm bench` has found holds for all grids. Without that, the first run on a grid tries its own walk.
static Tiling fastest_tiling(Solver *s) {
    const DeviceInfo *info = device_info(s->device);
    Shape shape = s->slabs[0].shape;
    Tiling known;
    if (tiling_preferred(&s->variant, info, &known) && fits(s, known)) return known;
    if ((double)shape.rings * shape.n_phi < CELLS_WORTH_A_TRIAL) return s->tiling;
    Label topic = label("%s, on %d x %d", kind_of_kernel(&s->variant).text, shape.rings, shape.n_phi);
    if (device_recall(info, topic.text, &known, sizeof known) && fits(s, known)) return known;
    TilingTrials trials = {0};
    solver_try_tilings(s, FIRST_RUN_SECONDS, &trials);
    known = trials.count ? trials.tilings[trials.fastest] : s->tiling;
    device_remember(info, topic.text, &known, sizeof known);
    return known;
}

Status tiling_choose(Solver *s) {
    s->tiling = usual_tiling(s);
    REQUIRE(fits(s, s->tiling), STATUS_DEVICE, "%s has too little local memory for %s: set method.kernel=%s",
            device_info(s->device)->name, s->variant.marches ? "the marching walk" : "the gpu layout",
            s->variant.marches ? "gpu-gather" : "cpu");
    TRY(device_status(s->device));
    s->tiling = fastest_tiling(s);
    return STATUS_OK;
}
