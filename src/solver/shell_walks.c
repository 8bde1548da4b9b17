// Launching the kernels of a stage of the shells, in each layout.
#include "solver/internal.h"

// The rings of a tile's stencil should fit the second-level cache of a core. A shorter tile reads more rings
// twice.
enum { TILE_CACHE_BYTES = 512 << 10, TILE_RINGS = 32, TILES_PER_WORKER = 4 };

static int workers_of(const Solver *s) {
    return max_int(1, (int)device_info(s->device)->units);
}

// The vectors that a CPU's worker needs for a transform.
static int transform_room(Shape shape) {
    return 2 * max_int(shape.fft_length, shape.pitch);
}

size_t shells_cpu_scratch(const Solver *s) {
    return s->variant.filter ? (size_t)workers_of(s) * transform_room(s->slabs->shape) * s->variant.lanes : 1;
}

static void begin_shells(const Solver *s, const Slab *slab, const Steps *steps, int count, Band rings) {
    begin_stage(s, s->stage, slab, steps, count);
    kernel_real(s, s->stage, steps->dissipation);
    kernel_int(s->stage, rings.first);
    kernel_int(s->stage, band_end(rings));
}

static void launch_tiles(const Solver *s, const Slab *slab, const Steps *steps, int count, Band rings) {
    int lanes = s->variant.lanes, n_phi = slab->shape.n_phi;
    int fitting =
        max_int(1, (int)(TILE_CACHE_BYTES / (DIFFERENCE_CELLS * s->value_bytes * s->values * lanes)));
    int across = divide_up(n_phi, fitting * lanes), width = round_up(divide_up(n_phi, across), lanes);
    int down =
        max_int(divide_up(rings.count, TILE_RINGS), divide_up(TILES_PER_WORKER * workers_of(s), across));
    int height = round_up(divide_up(rings.count, down), s->variant.axisymmetric ? lanes : 1);
    begin_shells(s, slab, steps, count, rings);
    kernel_int(s->stage, height);
    kernel_int(s->stage, width);
    kernel_launch(s->stage, (Extent){divide_up(n_phi, width), divide_up(rings.count, height)},
                  (Extent){1, 1});
}

// One work-item for each cell of so many rings, and for each of so many shells.
static void launch_cells(const Solver *s, Kernel *k, int rings, int shells) {
    int along = s->variant.axisymmetric ? rings : s->setup->grid.n_phi,
        width = group_width(s, k, min_int(64, along));
    kernel_launch(k, (Extent){divide_up(along, width) * shells, s->variant.axisymmetric ? 1 : rings},
                  (Extent){width, 1});
}

static void launch_filter(const Solver *s, const Slab *slab, const Steps *steps, int count, Band filtered) {
    const Method *m = &s->setup->method;
    begin_polar(s, s->filter, slab, steps, count, filtered);
    kernel_buffer(s->filter, s->twiddles);
    kernel_buffer(s->filter, slab->factors);
    if (s->variant.gpu_layout) {
        launch_transforms(s, s->filter, 0, filtered.count * m->speeds * (m->harmonics + 1));
        begin_polar(s, s->finish, slab, steps, count, filtered);
        launch_cells(s, s->finish, filtered.count, m->speeds);
        return;
    }
    kernel_int(s->filter, filtered.count);
    kernel_buffer(s->filter, s->scratch);
    kernel_int(s->filter, transform_room(slab->shape));
    kernel_launch(s->filter, (Extent){min_int(workers_of(s), filtered.count), 1}, (Extent){1, 1});
}

void launch_shells(const Solver *s, const Slab *slab, const Steps *steps, int count, Band rings) {
    if (s->variant.gpu_layout) {
        begin_stage(s, s->bulk, slab, steps, count);
        kernel_int(s->bulk, rings.first);
        kernel_int(s->bulk, band_end(rings));
        launch_cells(s, s->bulk, rings.count, 1);
        begin_shells(s, slab, steps, count, rings);
        launch_cells(s, s->stage, rings.count, s->setup->method.speeds);
    } else {
        launch_tiles(s, slab, steps, count, rings);
    }
    if (filtered_among(slab, rings).count) launch_filter(s, slab, steps, count, filtered_among(slab, rings));
}
