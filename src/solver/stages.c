// Launching the stages, in each layout.
#include "base/team.h"
#include "solver/internal.h"

#include <math.h>
#include <stdlib.h>

// Up to this many rings, one work-group runs many stages faster than many work-groups run one.
enum { ONE_GROUP_RINGS = 2048, AXIS_GROUP_RINGS = 256, MOST_FILTER_ROWS = 1024 };

// Graphics drivers end a kernel that loops for long; Mesa's does so silently, after 65535 turns.
enum { STEPS_PER_GPU_LAUNCH = 16 };

enum { MOST_TIMED_STEPS = 256, MOST_TIME_VALUES = 1 << 16 };

static int times_per_stage(const Solver *s) {
    return s->problem.terms.force ? s->problem.terms.force->times : 0;
}

// The steps whose times are sent at once.
static int timed_steps(const Solver *s) {
    return clamp_int(MOST_TIME_VALUES / max_int(1, 3 * times_per_stage(s)), 1, MOST_TIMED_STEPS);
}

void begin_stage(const Solver *s, Kernel *k, const Slab *slab, const Steps *steps, int count) {
    const Setup *p = s->setup;
    kernel_begin(k);
    for (int i = 0; i < 3; i++) kernel_buffer(k, slab->state[i]);
    kernel_buffer(k, slab->rings);
    kernel_buffer(k, s->columns);
    kernel_buffer(k, slab->forces);
    kernel_buffer(k, s->times);
    kernel_value(k, &slab->shape, sizeof(Shape));
    kernel_int(k, count);
    const double reals[] = {steps->dt, p->tau, force_unit(p), steps->stirring, p->drag};
    for (int i = 0; i < COUNT(reals); i++) kernel_real(s, k, reals[i]);
}

static void add_filter_tables(const Solver *s, Kernel *k, const Slab *slab) {
    kernel_buffer(k, s->twiddles);
    kernel_buffer(k, s->partners);
    kernel_buffer(k, slab->factors);
}

static void launch_axis(Solver *s, const Slab *slab, const Steps *steps, int count, int stages) {
    Kernel *k = s->stage;
    begin_stage(s, k, slab, steps, count);
    kernel_int(k, stages);
    kernel_int(k, s->axis_height);
    kernel_buffer(k, s->scratch);
    kernel_int(k, s->axis_rows);
    kernel_launch(k, (Extent){divide_up(slab->shape.rings, s->axis_height), 1},
                  (Extent){group_width(s, k, s->axis_height), 1});
}

static void launch_cpu(Solver *s, const Slab *slab, const Steps *steps, int count, int from, int to) {
    Kernel *k = s->stage;
    Walk *walk = &s->walk;
    begin_stage(s, k, slab, steps, count);
    kernel_int(k, from);
    kernel_int(k, to);
    add_filter_tables(s, k, slab);
    kernel_buffer(k, s->scratch);
    const int numbers[] = {walk->memory_per_worker, walk->queue_columns, walk->tile, walk->depth};
    for (int i = 0; i < COUNT(numbers); i++) kernel_int(k, numbers[i]);
    kernel_buffer(k, walk->counter);
    kernel_value(k, &walk->claimed, sizeof walk->claimed);
    kernel_launch(k, (Extent){min_int(walk->workers, to - from), 1}, (Extent){1, 1});
    walk->claimed += (unsigned)(to - from);
}

static void begin_polar(const Solver *s, Kernel *k, const Slab *slab, const Steps *steps, int count,
                        Band north, Band south) {
    begin_stage(s, k, slab, steps, count);
    kernel_int(k, north.first);
    kernel_int(k, north.count);
    kernel_int(k, south.first);
}

static void launch_gpu_filter(Solver *s, const Slab *slab, const Steps *steps, int count, Band rings) {
    Shape shape = slab->shape;
    int south_start = max_int(shape.filtered, shape.n_theta - shape.filtered);
    Band north = band_overlap(rings, (Band){-shape.first_ring, shape.filtered});
    Band south = band_overlap(rings, (Band){south_start - shape.first_ring, shape.n_theta - south_start});
    int rows = (north.count + south.count) * s->values,
        at_once = s->variant.fft_in_local ? rows : s->filter_rows;
    for (int row = 0; row < rows; row += at_once) {
        begin_polar(s, s->filter, slab, steps, count, north, south);
        kernel_int(s->filter, row);
        add_filter_tables(s, s->filter, slab);
        if (s->variant.fft_in_local)
            kernel_local(s->filter, (size_t)fft_local_values(shape.fft_length) * s->value_bytes);
        else
            kernel_buffer(s->filter, s->scratch);
        kernel_launch(s->filter, (Extent){min_int(at_once, rows - row), 1},
                      (Extent){group_width(s, s->filter, max_int(32, shape.fft_length / 4)), 1});
    }
    int width = group_width(s, s->finish, min_int(64, shape.n_phi));
    begin_polar(s, s->finish, slab, steps, count, north, south);
    kernel_launch(s->finish, (Extent){divide_up(shape.n_phi, width), north.count + south.count},
                  (Extent){width, 1});
}

static void launch_gpu(Solver *s, const Slab *slab, const Steps *steps, int count, int from, int to) {
    Kernel *k = s->stage;
    begin_stage(s, k, slab, steps, count);
    kernel_int(k, from);
    kernel_int(k, to);
    kernel_local(k, group_local_bytes(s, s->group));
    kernel_launch(k, (Extent){divide_up(slab->shape.n_phi, s->group.x), divide_up(to - from, s->group.y)},
                  s->group);
    if (s->variant.filter) launch_gpu_filter(s, slab, steps, count, (Band){from, to - from});
}

void launch_stage(Solver *s, const Slab *slab, const Steps *steps, int count, int from, int to) {
    if (from >= to) return;
    if (s->variant.axisymmetric)
        launch_axis(s, slab, steps, count, 1);
    else
        (s->variant.gpu_layout ? launch_gpu : launch_cpu)(s, slab, steps, count, from, to);
}

Status stages_prepare(Solver *s) {
    Shape last = s->slabs[s->slab_count - 1].shape; // no slab is taller
    size_t scratch = 1;
    if (s->variant.axisymmetric) {
        s->axis_height = last.rings <= ONE_GROUP_RINGS ? round_up(last.rings, AXIS_LEAD) : AXIS_GROUP_RINGS;
        // The group at the south pole needs the two faces before it.
        while (last.rings % s->axis_height == 1) s->axis_height += AXIS_LEAD;
        s->axis_rows = variant_fluxes(&s->variant) +
                       (method_has_moments(&s->setup->method) ? variant_cell_fields(&s->variant) : 0);
        scratch =
            (size_t)divide_up(last.rings, s->axis_height) * s->axis_rows * (s->axis_height + 2 * AXIS_LEAD) +
            AXIS_LEAD;
    } else if (!s->variant.gpu_layout) {
        walk_prepare(s);
        scratch = (size_t)s->walk.workers * s->walk.memory_per_worker;
    } else if (s->variant.filter && !s->variant.fft_in_local) {
        double fitting =
            device_info(s->device)->largest_buffer / (2.0 * last.fft_length * (double)s->value_bytes);
        s->filter_rows =
            max_int(1, (int)fmin(fitting, min_int(MOST_FILTER_ROWS, 2 * last.filtered * s->values)));
        scratch = (size_t)s->filter_rows * 2 * last.fft_length;
    }
    s->times = buffer_new(s->device,
                          (size_t)max_int(1, 3 * timed_steps(s) * times_per_stage(s)) * s->value_bytes, NULL);
    s->scratch = buffer_blank(s->device, scratch * s->value_bytes);
    return s->variant.gpu_layout && !s->variant.axisymmetric ? group_choose(s) : STATUS_OK;
}

// The rings of a slab that no other rank waits for.
static Band interior_of(const Solver *s, const Slab *slab) {
    int rings = slab->shape.rings, north = slab->edges[NORTH].remote ? GHOST_RINGS : 0;
    int south = slab->edges[SOUTH].remote ? GHOST_RINGS : 0;
    if ((north || south) && (s->variant.axisymmetric || north + south >= rings)) return (Band){rings, 0};
    return (Band){north, rings - north - south};
}

static void launch_tracer_passes(const Solver *s, const Slab *slab, const Steps *steps, int count) {
    begin_stage(s, s->tracer_cells, slab, steps, count);
    kernel_int(s->tracer_cells, -ghost_lead(s));
    launch_per_ring(s, s->tracer_cells, ghost_lead(s) + slab->shape.rings + GHOST_RINGS);
    begin_stage(s, s->tracer_faces, slab, steps, count);
    launch_per_ring(s, s->tracer_faces, slab->shape.rings + 1);
    begin_stage(s, s->tracer_poles, slab, steps, count);
    kernel_launch(s->tracer_poles, (Extent){1, 2},
                  (Extent){group_width(s, s->tracer_poles, slab->shape.n_phi), 1});
}

static void advance_stage(Solver *s, const Steps *steps, int count) {
    FOR_SLABS(slab, s) {
        if (s->tracer_cells) launch_tracer_passes(s, slab, steps, count);
        launch_stage(s, slab, steps, count, 0, interior_of(s, slab).first);
        launch_stage(s, slab, steps, count, band_end(interior_of(s, slab)), slab->shape.rings);
    }
    halo_send(s, (count + 1) % 3);
    FOR_SLABS(slab, s)
        launch_stage(s, slab, steps, count, interior_of(s, slab).first, band_end(interior_of(s, slab)));
    halo_receive(s, (count + 1) % 3);
}

// A display driver resets under seconds of queued work. The host stays between one and two marks ahead of
// the device, and sets them about a tenth of a second apart.
static void pace(Solver *s) {
    if (++s->pace.since < s->pace.stages) return;
    device_wait_for(s->device, MARK_PACE);
    device_mark(s->device, MARK_PACE);
    double now = clock_seconds(), taken = now - s->pace.last;
    if (taken < 0.04 && s->pace.stages < 1024) s->pace.stages += divide_up(s->pace.stages, 4);
    if (taken > 0.15) s->pace.stages = divide_up(s->pace.stages, 2);
    s->pace.since = 0;
    s->pace.last = now;
}

int send_times(Solver *s, const Steps *steps) {
    static const double progress[3] = {0, 1, 0.5}; // of each stage through its step
    int sent = min_int(timed_steps(s), steps->count);
    size_t row = (size_t)times_per_stage(s), count = 3 * (size_t)sent * row;
    if (count == 0) return sent;
    double *times = NEW(double, count);
    for (int step = 0; step < sent; step++) {
        for (int stage = 0; stage < 3; stage++) {
            double time = steps->origin + (steps->first + step + progress[stage]) * steps->dt;
            forcing_at_time(s->problem.terms.force, time * s->setup->units.time,
                            times + (size_t)(3 * step + stage) * row);
        }
    }
    buffer_give(s->times, count * s->value_bytes, values_converted(s, times, count));
    free(times);
    return sent;
}

static void advance_timed(Solver *s, const Steps *steps) {
    send_times(s, steps);
    if (s->variant.axisymmetric && team_size() == 1 && s->slab_count == 1 && !s->tracer_cells &&
        s->axis_height >= s->setup->grid.n_theta) {
        int most = s->variant.native_cpu ? steps->count : STEPS_PER_GPU_LAUNCH;
        for (int first = 0; first < steps->count; first += most)
            launch_axis(s, s->slabs, steps, 3 * first, 3 * min_int(most, steps->count - first));
        return;
    }
    for (int count = 0; count < 3 * steps->count; count++) {
        advance_stage(s, steps, count);
        pace(s);
    }
}

void solver_advance(Solver *s, Steps steps) {
    for (int end = steps.first + steps.count; steps.first < end; steps.first += steps.count) {
        steps.count = min_int(timed_steps(s), end - steps.first);
        advance_timed(s, &steps);
    }
}
