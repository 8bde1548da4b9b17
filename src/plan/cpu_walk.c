#include "plan/cpu_walk.h"

#include "plan/memory.h"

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
// Of one row of the moments' tile. The six rings of a window then stay in the first-level cache. With tracers
// or coasts they would not, so there the tile is wider, and has fewer edges.
enum { TILE_BYTES = 512, LAYER_TILE_BYTES = 384, TRACER_TILE_BYTES = 2048 };
// The rings of the shells' stencil should fit the second-level cache of a core. A short band reads more rings
// twice, and a tall one has left the cache before it is filtered.
enum { SHELL_TILE_BYTES = 512 << 10, SHELL_BAND_RINGS = 8, SHELL_BANDS_PER_CORE = 2, MOST_SHELL_BANDS = 128 };
// A launch of whole steps makes about so many updates. A worker that has given up waiting is missed until the
// next one.
enum { UPDATES_PER_LAUNCH = 400000 };

static double cache_per_core(void) {
#ifdef _SC_LEVEL2_CACHE_SIZE
    long bytes = sysconf(_SC_LEVEL2_CACHE_SIZE);
    if (bytes > 0) return (double)bytes;
#endif
    return 512 << 10;
}

// These three return the values that a worker needs for itself.
static int fit_populations(Plan *p, Shape shape) {
    const Method *method = &p->method;
    int lanes = p->lanes, blocks = shape.pitch / lanes, values = method_values(method);
    // A tile's stencil, faces, start and result should stay in the core's own cache from ring to ring.
    int rings_in_use = method_upstream_cells(method) + method_downstream_cells(method) + 4;
    double tile_bytes = 0.6 * cache_per_core() / rings_in_use;
    int tiles = (int)ceil((double)shape.pitch * values * (double)p->value_bytes / tile_bytes);
    p->work.width = lanes * divide_up(blocks, tiles);
    p->work.depth = tiles > 1 ? 4 : 1;
    return populations_memory(values, method->form == FORM_BALANCED, lanes, shape.pitch).queue +
           p->work.depth * round_up(values, lanes) * p->work.queue_columns;
}

static int fit_moments(Plan *p, Shape shape) {
    const Method *m = &p->method;
    int tile = (m->tracers || m->coasts ? TRACER_TILE_BYTES
                : m->layers             ? LAYER_TILE_BYTES
                                        : TILE_BYTES) /
               (int)p->value_bytes;
    while (tile % 32 == 0 &&
           4.0 * STENCIL_CELLS * p->cell_fields * tile * (double)p->value_bytes > p->device.largest_buffer)
        tile /= 2;
    plan_define(p, "TILE_COLUMNS", tile);
    int solved_rows = m->coasts ? COASTAL_RING_ROWS(method_values(m), m->tracers) : 0;
    p->work.width = p->lanes * divide_up(shape.pitch / p->lanes, divide_up(shape.pitch, tile));
    return moments_memory(p->cell_fields, p->fluxes, tile, p->lanes, shape.pitch).queue +
           p->lanes * max_int(p->work.queue_columns, solved_rows * (shape.pitch + 1));
}

static int fit_shells(Plan *p, Shape shape) {
    int fitting = max_int(1, (int)(SHELL_TILE_BYTES / (DIFFERENCE_CELLS * p->value_bytes *
                                                       method_values(&p->method) * p->lanes)));
    int wanted = p->axisymmetric ? 1 : min_int(divide_up(shape.rings, SHELL_BAND_RINGS), MOST_SHELL_BANDS);
    p->work.width = round_up(divide_up(shape.n_phi, divide_up(shape.n_phi, fitting * p->lanes)), p->lanes);
    p->work.height = round_up(divide_up(shape.rings, max_int(wanted, SHELL_BANDS_PER_CORE * p->device.units)),
                              site_rings(p));
    return 2 * max_int(shape.fft_length, shape.pitch) * p->lanes;
}

// In updates of the populations that take as long.
static double work_of(const Plan *p, const Part *slab) {
    return (double)slab->shape.rings * slab->shape.pitch * slab->shape.layers *
           max_int(1, method_values(&p->method) / 16);
}

static bool is_small(const Plan *p) {
    return p->device.is_native && work_of(p, p->slabs.at) / p->work.workers <= SMALL_SHARE;
}

// In rings that are not filtered.
static double cost_of(const Part *slab, Band rings) {
    return rings.count + 0.5 * filtered_among(slab, rings).count;
}

static Band end_of(Band rings, int count, bool is_southern) {
    return (Band){is_southern ? band_end(rings) - count : rings.first, count};
}

// Takes a band of about that cost off one end of the rings. The moments transform a vector of rings at once.
static Band take_band(const Plan *p, const Part *slab, Band *rings, double cost, bool is_southern) {
    int step = method_has_moments(&p->method) ? p->lanes : 1, height = step;
    while (height < rings->count &&
           cost_of(slab, end_of(*rings, min_int(height + step / 2, rings->count - 1), is_southern)) < cost)
        height += step;
    Band band = end_of(*rings, min_int(height, rings->count), is_southern);
    *rings = end_of(*rings, rings->count - band.count, !is_southern);
    return band;
}

// In rounds of a band for each worker, from both poles towards the equator. A round takes two thirds of what
// is left, so the last bands are low, and the workers end together. A walk that has chosen a height gets
// that.
static int cut_into_bands(const Plan *p, const Part *slab, Band *bands) {
    int workers = p->work.workers, height = p->work.height, count = 0;
    double tallest = method_has_moments(&p->method) ? TALLEST_OF_MOMENTS : INFINITY;
    Band left = {0, slab->shape.rings};
    for (; height && left.count > 0; left = (Band){left.first + height, left.count - height})
        bands[count++] = (Band){left.first, min_int(height, left.count)};
    while (left.count > 0) {
        double share = cost_of(slab, left) / workers, cost = fmin(2 * share / 3, tallest);
        bool is_last = share - cost < (is_small(p) ? LOWEST_ON_SMALL_GRID : LOWEST_BAND);
        for (int worker = 0; worker < workers && left.count > 0; worker++) {
            if (is_last) cost = cost_of(slab, left) / (workers - worker);
            bands[count++] = take_band(p, slab, &left, cost, worker % 2);
        }
    }
    return count;
}

static size_t edge_values(const Plan *p, const Part *slab) {
    (void)p;
    return 2 * (size_t)slab->bands;
}

// The outermost bands reach beyond all ghost rings.
static void fill_edges(const Content *c) {
    int rings = c->part->shape.rings;
    AUTO_FREE Band *bands = NEW(Band, rings);
    for (int i = cut_into_bands(c->plan, c->part, bands) - 1; i >= 0; i--) {
        content_set(c, 2 * (size_t)i, bands[i].first - (bands[i].first == 0 ? AXIS_LEAD : 0));
        content_set(c, 2 * (size_t)i + 1, band_end(bands[i]) + (band_end(bands[i]) == rings ? AXIS_LEAD : 0));
    }
}

static void choose_workers(Plan *p) {
    Work *work = &p->work;
    Shape shape = p->slabs.at->shape;
    work->queue_columns = plan_macro(p, "TRANSFORMS") ? max_int(shape.pitch, 2 * shape.fft_length) + 5 : 0;
    if (!work->memory_per_worker)
        work->memory_per_worker = (method_has_moments(&p->method)  ? fit_moments
                                   : method_has_shells(&p->method) ? fit_shells
                                                                   : fit_populations)(p, shape);
    work->memory_per_worker = round_up(work->memory_per_worker, p->axisymmetric ? AXIS_LEAD : 512);
    double updates = work_of(p, p->slabs.at),
           fitting = fmin(p->device.largest_buffer / (double)p->value_bytes, 2e9) / work->memory_per_worker;
    double useful = p->device.poison ? p->device.units : updates / CELLS_PER_WORKER;
    if (work->height) useful = fmin(useful, divide_up(shape.rings, work->height));
    work->workers = max_int(1, (int)fmin(p->device.units, fmin(fitting, useful)));
    // A look takes as long as a stage does for a few values, so a worker waits for some ten passes at most.
    work->patience = (int)fmin(MOST_PATIENCE, 2.0 * shape.rings * shape.pitch * shape.layers / work->workers *
                                                  method_values(&p->method));
    p->steps_per_launch = is_small(p) ? max_int(1, (int)(UPDATES_PER_LAUNCH / updates)) : 0;
}

void add_cpu_walk(Plan *p, const char *source) {
    choose_workers(p);
    p->work.most_tasks = mode_blocks(p->grid.n_phi);
    FOR_EACH(Part, slab, p->slabs) {
        AUTO_FREE Band *bands = NEW(Band, slab->shape.rings);
        slab->bands = cut_into_bands(p, slab, bands);
        p->work.most_tasks = max_int(p->work.most_tasks, slab->bands);
    }
    plan_define(p, "MARCHES", false);
    plan_add_field(p, (Field){"scratch", AS_TABLE, (size_t)p->work.workers * p->work.memory_per_worker,
                              FOR_STAGE, .owner = OF_RANK});
    plan_add_field(
        p, (Field){"band_edges", AS_TABLE, .is_whole = true, .count = edge_values, .fill = fill_edges});
    plan_add_field(
        p, (Field){"serials", AS_TABLE, 2 * (size_t)p->work.most_tasks, .owner = OF_RANK, .is_whole = true});
    plan_update_uses(p, "twiddles? partners? gains? band_edges", "scratch serials");
    plan_add_pass(
        p, (Pass){"update", PASS_WALK, IN_UPDATE, source, p->update_reads.data, p->update_writes.data});
}
