// Launching the kernels of a stage of the shells, in each layout.
#include "solver/internal.h"

#include <math.h>

// The rings of a tile's stencil should fit the second-level cache of a core. A short band reads more rings
// twice, and a tall one has left the cache before it is filtered.
enum { TILE_CACHE_BYTES = 512 << 10, BAND_RINGS = 8, BANDS_PER_CORE = 2, MOST_BANDS = 128 };

// The vectors that a band needs for a transform.
static int transform_room(Shape shape) {
    return 2 * max_int(shape.fft_length, shape.pitch);
}

static int most_bands(const Solver *s, int rings) {
    double fitting = device_info(s->device)->largest_buffer /
                     ((double)s->value_bytes * s->variant.lanes * transform_room(s->slabs->shape));
    int wanted = s->variant.axisymmetric ? 0 : min_int(divide_up(rings, BAND_RINGS), MOST_BANDS);
    return clamp_int(max_int(wanted, BANDS_PER_CORE * device_info(s->device)->units), 1,
                     (int)fmax(1, fmin(rings, fitting)));
}

size_t shells_cpu_scratch(const Solver *s) {
    Shape tallest = s->slabs[s->slab_count - 1].shape;
    return s->variant.filter
               ? (size_t)most_bands(s, tallest.rings) * transform_room(tallest) * s->variant.lanes
               : 1;
}

static void begin_shells(const Solver *s, const Slab *slab, const Steps *steps, int count, Band rings) {
    begin_stage(s, s->stage, slab, steps, count);
    kernel_real(s, s->stage, steps->dissipation);
    kernel_int(s->stage, rings.first);
    kernel_int(s->stage, band_end(rings));
}

static void launch_bands(const Solver *s, const Slab *slab, const Steps *steps, int count, Band rings) {
    int lanes = s->variant.lanes, n_phi = slab->shape.n_phi;
    int fitting =
        max_int(1, (int)(TILE_CACHE_BYTES / (DIFFERENCE_CELLS * s->value_bytes * s->values * lanes)));
    int height =
        round_up(divide_up(rings.count, most_bands(s, rings.count)), s->variant.axisymmetric ? lanes : 1);
    begin_shells(s, slab, steps, count, rings);
    kernel_int(s->stage, height);
    kernel_int(s->stage, round_up(divide_up(n_phi, divide_up(n_phi, fitting * lanes)), lanes));
    const Buffer *buffers[] = {s->twiddles, slab->factors, s->scratch};
    for (int i = 0; i < COUNT(buffers); i++) kernel_buffer(s->stage, buffers[i]);
    kernel_int(s->stage, transform_room(slab->shape));
    kernel_launch(s->stage, (Extent){divide_up(rings.count, height), 1}, (Extent){1, 1});
}

// One work-item for each cell of so many rings, and for each of so many shells.
static void launch_cells(const Solver *s, Kernel *k, int rings, int shells) {
    int along = s->variant.axisymmetric ? rings : s->setup->grid.n_phi,
        width = group_width(s, k, min_int(64, along));
    kernel_launch(k, (Extent){divide_up(along, width) * shells, s->variant.axisymmetric ? 1 : rings},
                  (Extent){width, 1});
}

static void launch_gpu_filter(const Solver *s, const Slab *slab, const Steps *steps, int count,
                              Band filtered) {
    const Method *m = &s->setup->method;
    begin_polar(s, s->filter, slab, steps, count, filtered);
    kernel_buffer(s->filter, s->twiddles);
    kernel_buffer(s->filter, slab->factors);
    launch_transforms(s, s->filter, 0, filtered.count * m->speeds * (m->harmonics + 1));
    begin_polar(s, s->finish, slab, steps, count, filtered);
    launch_cells(s, s->finish, filtered.count, m->speeds);
}

static void launch_gpu(const Solver *s, const Slab *slab, const Steps *steps, int count, Band rings) {
    begin_stage(s, s->bulk, slab, steps, count);
    kernel_int(s->bulk, rings.first);
    kernel_int(s->bulk, band_end(rings));
    launch_cells(s, s->bulk, rings.count, 1);
    begin_shells(s, slab, steps, count, rings);
    launch_cells(s, s->stage, rings.count, s->setup->method.speeds);
    if (filtered_among(slab, rings).count)
        launch_gpu_filter(s, slab, steps, count, filtered_among(slab, rings));
}

void launch_shells(const Solver *s, const Slab *slab, const Steps *steps, int count, Band rings) {
    (s->variant.gpu_layout ? launch_gpu : launch_bands)(s, slab, steps, count, rings);
}
