// Fitting the walks on a CPU to its cores and caches. No choice here changes a result.
#include "solver/internal.h"

#include <math.h>
#include <stdlib.h>
#include <unistd.h>

// Below this many cells for each worker, waking it costs more than it saves.
enum { CELLS_PER_WORKER = 512 };
// Up to this many, waking the workers for each pass would show.
enum { SMALL_SHARE = 1 << 16 };
// A few milliseconds.
enum { MOST_PATIENCE = 1 << 17 };
// In rings. Starting a band costs as much as about two, and the moments filter a band's rings after its last,
// when the first should still be in the cache. A small grid has no use for a fine balance.
enum { TALLEST_OF_MOMENTS = 160, LOWEST_BAND = 4, LOWEST_ON_SMALL_GRID = 12 };

static double cache_per_core(void) {
#ifdef _SC_LEVEL2_CACHE_SIZE
    long bytes = sysconf(_SC_LEVEL2_CACHE_SIZE);
    if (bytes > 0) return (double)bytes;
#endif
    return 512 << 10;
}

// These two return the values that a worker needs for itself.
static int fit_populations(const Solver *s, Shape shape, CpuLaunch *walk) {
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

static int fit_moments(const Solver *s, Shape shape, CpuLaunch *walk) {
    int lanes = s->variant.lanes, fluxes = variant_fluxes(&s->variant);
    int solved_rows = s->setup->method.coasts ? COASTAL_RING_ROWS(s->values, s->setup->method.tracers) : 0;
    walk->tile = divide_up(shape.pitch / lanes, divide_up(shape.pitch, s->variant.tile));
    return moments_memory(variant_cell_fields(&s->variant), fluxes, s->variant.tile, lanes, shape.pitch)
               .queue +
           lanes * max_int(walk->queue_columns, solved_rows * (shape.pitch + 1));
}

// In rings that are not filtered.
static double cost_of(const Slab *slab, Band rings) {
    return rings.count + 0.5 * filtered_among(slab, rings).count;
}

static Band end_of(Band rings, int count, bool is_southern) {
    return (Band){is_southern ? band_end(rings) - count : rings.first, count};
}

// Takes a band of about that cost off one end of the rings. The moments transform a vector of rings at once.
static Band take_band(const Solver *s, const Slab *slab, Band *rings, double cost, bool is_southern) {
    int step = method_has_moments(&s->setup->method) ? s->variant.lanes : 1, height = step;
    while (height < rings->count &&
           cost_of(slab, end_of(*rings, min_int(height + step / 2, rings->count - 1), is_southern)) < cost)
        height += step;
    Band band = end_of(*rings, min_int(height, rings->count), is_southern);
    *rings = end_of(*rings, rings->count - band.count, !is_southern);
    return band;
}

// In rounds of a band for each worker, from both poles towards the equator. A round takes two thirds of what
// is left, so the last bands are low, and the workers end together.
static int cut_into_bands(const Solver *s, const Slab *slab, Band *bands) {
    int workers = s->walk.launch.workers, count = 0;
    double tallest = method_has_moments(&s->setup->method) ? TALLEST_OF_MOMENTS : INFINITY;
    for (Band left = {0, slab->shape.rings}; left.count > 0;) {
        double share = cost_of(slab, left) / workers, cost = fmin(2 * share / 3, tallest);
        bool is_last = share - cost < (s->walk.is_small ? LOWEST_ON_SMALL_GRID : LOWEST_BAND);
        for (int worker = 0; worker < workers && left.count > 0; worker++) {
            if (is_last) cost = cost_of(slab, left) / (workers - worker);
            bands[count++] = take_band(s, slab, &left, cost, worker % 2);
        }
    }
    return count;
}

static void make_bands(Solver *s, Slab *slab) {
    Band *bands = NEW(Band, slab->shape.rings);
    slab->band_count = cut_into_bands(s, slab, bands);
    int(*edges)[2] = allocate((size_t)slab->band_count, sizeof *edges);
    for (int i = 0; i < slab->band_count; i++) {
        edges[i][0] = bands[i].first - (bands[i].first == 0 ? SOLVED_GHOSTS : 0);
        edges[i][1] = band_end(bands[i]) + (band_end(bands[i]) == slab->shape.rings ? SOLVED_GHOSTS : 0);
    }
    slab->band_edges = buffer_new(s->device, (size_t)slab->band_count * sizeof *edges, edges);
    free(edges);
    free(bands);
}

void walk_prepare(Solver *s) {
    const DeviceInfo *info = device_info(s->device);
    Shape shape = s->slabs[0].shape;
    CpuLaunch *walk = &s->walk.launch;
    walk->queue_columns =
        variant_transforms(&s->variant) ? max_int(shape.pitch, 2 * shape.fft_length) + 5 : 0;
    walk->memory_per_worker = round_up(
        (method_has_moments(&s->setup->method) ? fit_moments : fit_populations)(s, shape, walk), 512);
    double cells = (double)shape.rings * shape.pitch;
    double fitting = fmin(info->largest_buffer / (double)s->value_bytes, 2e9) / walk->memory_per_worker;
    double useful = info->poison ? info->units : cells / CELLS_PER_WORKER;
    walk->workers = max_int(1, (int)fmin(info->units, fmin(fitting, useful)));
    s->walk.is_small = s->variant.native_cpu && cells / walk->workers <= SMALL_SHARE;
    // A look takes as long as a stage does for a few values, so a worker waits for some ten passes at most.
    walk->patience = (int)fmin(MOST_PATIENCE, 2 * cells / walk->workers * s->values);
    walk->most_tasks = mode_blocks(shape.n_phi);
    FOR_SLABS(slab, s) {
        make_bands(s, slab);
        walk->most_tasks = max_int(walk->most_tasks, slab->band_count);
    }
    s->walk.serials = buffer_new(s->device, 2 * sizeof(unsigned) * (size_t)walk->most_tasks, NULL);
}
