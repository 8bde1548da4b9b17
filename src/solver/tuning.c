// Fitting the work to the device. No choice here changes a result.
#include "solver/internal.h"

#include <math.h>
#include <stdlib.h>
#include <unistd.h>

// Below this many cells for each worker, waking it costs more than it saves.
enum { CELLS_PER_WORKER = 512, CELLS_WORTH_A_TRIAL = 16384, CELLS_IN_A_TRIAL = 1 << 19 };

static double cache_per_core(void) {
#ifdef _SC_LEVEL2_CACHE_SIZE
    long bytes = sysconf(_SC_LEVEL2_CACHE_SIZE);
    if (bytes > 0) return (double)bytes;
#endif
    return 512 << 10;
}

// These two return the values that a worker needs for itself.
static int fit_populations(const Solver *s, Shape shape, Walk *walk) {
    const Method *method = &s->setup->method;
    int lanes = s->variant.lanes, blocks = shape.pitch / lanes, block_values = lanes * s->values;
    // A tile's stencil, faces, start and result should stay in the core's own cache from ring to ring.
    int rings_in_use = method_upstream_cells(method) + method_downstream_cells(method) + 4;
    double tile_bytes = 0.6 * cache_per_core() / rings_in_use;
    int tiles = (int)ceil((double)blocks * block_values * (double)s->value_bytes / tile_bytes);
    walk->tile = divide_up(blocks, tiles);
    walk->depth = tiles > 1 ? 4 : 1;
    return populations_memory(s->values, method->form == FORM_BALANCED, lanes, shape.pitch).queue +
           walk->depth * round_up(s->values, lanes) * walk->queue_columns;
}

static int fit_moments(const Solver *s, Shape shape, Walk *walk) {
    int lanes = s->variant.lanes, fluxes = variant_fluxes(&s->variant);
    int solved_rows = s->setup->method.coasts ? COASTAL_RING_ROWS(s->values, s->setup->method.tracers) : 0;
    walk->tile = divide_up(shape.pitch / lanes, divide_up(shape.pitch, s->variant.tile));
    return moments_memory(variant_cell_fields(&s->variant), fluxes, s->variant.tile, lanes, shape.pitch)
               .queue +
           lanes * max_int(walk->queue_columns, solved_rows * (shape.pitch + 1));
}

void walk_prepare(Solver *s) {
    const DeviceInfo *info = device_info(s->device);
    Shape shape = s->slabs[0].shape;
    Walk *walk = &s->walk;
    walk->queue_columns =
        variant_transforms(&s->variant) ? max_int(shape.pitch, 2 * shape.fft_length) + 5 : 0;
    walk->memory_per_worker = round_up(
        (method_has_moments(&s->setup->method) ? fit_moments : fit_populations)(s, shape, walk), 512);
    double fitting = fmin(info->largest_buffer / (double)s->value_bytes, 2e9) / walk->memory_per_worker;
    double useful = info->poison ? info->units : (double)shape.rings * shape.pitch / CELLS_PER_WORKER;
    walk->workers = max_int(1, (int)fmin(info->units, fmin(fitting, useful)));
    walk->counter = buffer_new(s->device, sizeof(unsigned), NULL);
}

size_t group_local_bytes(const Solver *s, Extent group) {
    return (size_t)variant_fluxes(&s->variant) *
           (size_t)((2 * group.y + 1 + 2 * s->setup->method.coasts) * group.x + group.y) * s->value_bytes;
}

static bool group_fits(const Solver *s, Extent group) {
    const DeviceInfo *info = device_info(s->device);
    return group.x > 0 && group.y > 0 && (size_t)group.x <= info->most_items_along[0] &&
           (size_t)group.y <= info->most_items_along[1] &&
           (size_t)group.x * group.y <= kernel_most_items(s->stage) &&
           group_local_bytes(s, group) <= kernel_free_local_bytes(s->stage);
}

// The first stage writes only the state after it, so trials leave the flow alone.
static double try_group(Solver *s, Extent group) {
    Shape shape = s->slabs[0].shape;
    int rings = min_int(shape.rings, max_int(16, CELLS_IN_A_TRIAL / shape.n_phi)),
        from = (shape.rings - rings) / 2;
    double best = INFINITY, begun = clock_seconds();
    s->group = group;
    for (int round = 0; round < 5 && (round < 2 || clock_seconds() - begun < 0.05); round++) {
        double start = clock_seconds();
        launch_stage(s, s->slabs, &(Steps){.dt = 1e-6}, 0, from, from + rings);
        device_finish(s->device);
        best = fmin(best, clock_seconds() - start);
    }
    // A driver may refuse a shape that its own limits allow.
    return device_status(s->device) == STATUS_OK ? best : INFINITY;
}

static Extent best_group(Solver *s, Extent fallback) {
    static const Extent shapes[] = {{32, 4}, {32, 8}, {64, 2}, {64, 4}, {16, 8}, {16, 16}, {32, 2}};
    Extent best = fallback;
    double shortest = INFINITY;
    for (int i = 0; i < COUNT(shapes); i++) {
        double seconds = group_fits(s, shapes[i]) ? try_group(s, shapes[i]) : INFINITY;
        if (seconds < shortest) best = shapes[i];
        shortest = fmin(shortest, seconds);
    }
    buffer_clear(s->slabs[0].forces); // of the work that the trials booked
    fixed_planes_to_device(s, s->slabs);
    return best;
}

Status group_choose(Solver *s) {
    Extent group = {32, 4};
    while (!group_fits(s, group) && group.x > 1)
        *(group.x >= 4 * group.y || group.y == 1 ? &group.x : &group.y) /= 2;
    REQUIRE(group_fits(s, group), STATUS_DEVICE,
            "%s has too little local memory for the gpu layout: set method.kernel=cpu",
            device_info(s->device)->name);
    TRY(device_status(s->device));
    Shape shape = s->slabs[0].shape;
    if ((double)shape.rings * shape.n_phi >= CELLS_WORTH_A_TRIAL) {
        Label topic = label("work-group for %d x %d", shape.rings, shape.n_phi);
        Extent known;
        if (!module_recall(s->modules[PROGRAM_STEP], topic.text, &known, sizeof known) ||
            !group_fits(s, known)) {
            known = best_group(s, group);
            module_remember(s->modules[PROGRAM_STEP], topic.text, &known, sizeof known);
        }
        group = known;
    }
    s->group = group;
    return STATUS_OK;
}
