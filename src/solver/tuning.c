// Fitting the walks on a CPU to its cores and caches. No choice here changes a result.
#include "solver/internal.h"

#include <math.h>
#include <stdlib.h>
#include <unistd.h>

// Below this many cells for each worker, waking it costs more than it saves.
enum { CELLS_PER_WORKER = 512 };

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
