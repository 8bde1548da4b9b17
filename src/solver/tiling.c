// How a stage on a GPU is cut into work-groups, and finding the fastest way by trial. No choice here changes
// a result.
#include "plan/gpu_walk.h"
#include "solver/internal.h"

enum { CELLS_IN_A_TRIAL = 1 << 20, MOST_ROUNDS = 100 };

static const Extent GROUPS[] = {{32, 4}, {16, 8}, {32, 8}, {64, 2}, {64, 4}, {16, 16}, {32, 2}};
// Few long strips work out fewer cells twice, and many short ones keep more of the device busy.
static const int STRIPS_PER_UNIT[] = {8, 2};
_Static_assert(COUNT(GROUPS) * (1 + COUNT(STRIPS_PER_UNIT)) <= MOST_TILINGS,
               "the trials of both walks must fit");

static bool marches(const Solver *s) {
    return plan_macro(s->plan, "MARCHES");
}

// The passes of the update, as each would be launched.
static bool kernels_take(const Solver *s, Tiling tiling) {
    FOR_EACH(const Pass, pass, s->plan->passes) {
        if (pass->when != IN_UPDATE) continue;
        const Kernel *kernel = built_of(s, pass)->kernel;
        Room room = {s->plan, s->plan->slabs.at, kernel_most_items(kernel), kernel_free_local_bytes(kernel),
                     tiling};
        Grouping g = pass->spread(&room, &(Work){.to = 1});
        if ((size_t)g.items.x * g.items.y > room.most_items || g.local_bytes > room.local_bytes) return false;
    }
    return true;
}

static bool fits(const Solver *s, Tiling tiling) {
    const DeviceInfo *info = device_info(s->device);
    Extent group = tiling.group;
    if (tiling.marches != marches(s) || group.x < 1 || group.y < 1 || tiling.strips_per_unit < 1)
        return false;
    return (size_t)group.x <= info->most_items_along[0] && (size_t)group.y <= info->most_items_along[1] &&
           kernels_take(s, tiling);
}

// The first stage writes only the state after it, so a trial leaves the flow alone.
static double seconds_per_cell(Solver *s, Tiling tiling, double seconds) {
    Shape shape = s->plan->slabs.at->shape;
    int rings = min_int(shape.rings, max_int(16, CELLS_IN_A_TRIAL / shape.n_phi)),
        from = (shape.rings - rings) / 2;
    double best = INFINITY, begun = clock_seconds();
    s->tiling = tiling;
    solver_set(s, "dt", 1e-6);
    for (int round = 0; round < MOST_ROUNDS && (round < 2 || clock_seconds() - begun < seconds); round++) {
        double start = clock_seconds();
        launch_update(s, 0, (Band){from, rings});
        device_finish(s->device);
        best = fmin(best, clock_seconds() - start);
    }
    // A driver may refuse a shape that its own limits allow.
    return device_status(s->device) == STATUS_OK ? best / rings / shape.n_phi : INFINITY;
}

void tiling_try_all(Solver *s, double seconds, TilingTrials *trials) {
    for (int i = 0; i < COUNT(GROUPS); i++) {
        for (int k = 0; k < (marches(s) ? COUNT(STRIPS_PER_UNIT) : 1); k++) {
            Tiling tiling = {marches(s), GROUPS[i], STRIPS_PER_UNIT[k]};
            double taken = fits(s, tiling) ? seconds_per_cell(s, tiling, seconds) : INFINITY;
            if (taken == INFINITY) continue;
            if (trials->count && taken < trials->seconds[trials->fastest]) trials->fastest = trials->count;
            trials->tilings[trials->count] = tiling;
            trials->seconds[trials->count++] = taken;
        }
    }
}

// A built kernel may take less than its device.
static Tiling usual_tiling(const Solver *s) {
    Tiling tiling = {marches(s), usual_group(s->plan), STRIPS_PER_UNIT[0]};
    while (!fits(s, tiling) && tiling.group.x > 1) tiling.group = smaller_group(tiling.group);
    return tiling;
}

Status tiling_choose(Solver *s) {
    s->tiling = usual_tiling(s);
    REQUIRE(fits(s, s->tiling), STATUS_DEVICE, "%s has too little local memory for %s: set method.kernel=%s",
            device_info(s->device)->name, marches(s) ? "the marching walk" : "the gpu layout",
            marches(s) ? "gpu-gather" : "cpu");
    TRY(device_status(s->device));
    Tiling known;
    if (tiling_preferred(s->plan, &known) && fits(s, known)) s->tiling = known;
    return STATUS_OK;
}
