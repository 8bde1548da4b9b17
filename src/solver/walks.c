// Launching the kernels that walk the grid in a stage, in each layout.
#include "method/filter.h"
#include "solver/internal.h"

#include <math.h>

// Up to this many rings, one work-group runs many stages faster than many work-groups run one.
enum { ONE_GROUP_RINGS = 2048, AXIS_GROUP_RINGS = 256, MOST_FILTER_ROWS = 1024 };

static void add_stress(const Solver *s, Kernel *k, const Slab *slab) {
    kernel_buffer(k, slab->registers[stress_register(&s->stepper)]);
    kernel_buffer(k, slab->solved);
}

static void add_long_step(const Solver *s, Kernel *k, const Slab *slab, const Steps *steps) {
    kernel_buffer(k, slab->registers[REGISTER_C]);
    add_stress(s, k, slab);
    kernel_real(s, k, steps->top_speed);
    kernel_real(s, k, steps->lift);
    kernel_real(s, k, s->stepper.implicit * steps->dt * implicit_speed_squared(s, steps));
    kernel_int(k, steps->ends_batch ? steps->count - 1 : -1);
}

void begin_stage(const Solver *s, Kernel *k, const Slab *slab, const Steps *steps, int count) {
    const Setup *p = s->setup;
    kernel_begin(k);
    for (int i = 0; i <= REGISTER_B; i++) kernel_buffer(k, slab->registers[i]);
    kernel_buffer(k, slab->rings);
    kernel_buffer(k, s->columns);
    kernel_buffer(k, slab->forces);
    kernel_buffer(k, s->times);
    kernel_value(k, &slab->shape, sizeof(Shape));
    kernel_int(k, count);
    const double reals[] = {steps->dt, p->tau, force_unit(p), steps->stirring, p->drag};
    for (int i = 0; i < COUNT(reals); i++) kernel_real(s, k, reals[i]);
    if (s->factor)
        add_long_step(s, k, slab, steps);
    else if (slab->solved)
        add_stress(s, k, slab);
}

void add_filter_tables(const Solver *s, Kernel *k, const Slab *slab) {
    kernel_buffer(k, s->twiddles);
    kernel_buffer(k, s->partners);
    kernel_buffer(k, slab->factors);
}

void launch_axis(Solver *s, const Slab *slab, const Steps *steps, int count, int stages) {
    Kernel *k = s->stage;
    begin_stage(s, k, slab, steps, count);
    kernel_int(k, stages);
    kernel_int(k, s->axis_height);
    kernel_buffer(k, s->scratch);
    kernel_int(k, s->axis_rows);
    kernel_launch(k, (Extent){divide_up(slab->shape.rings, s->axis_height), 1},
                  (Extent){group_width(s, k, s->axis_height), 1});
}

Band filtered_among(const Slab *slab, Band rings) {
    int first = slab->filtered_before[rings.first];
    return (Band){first, slab->filtered_before[band_end(rings)] - first};
}

void begin_polar(const Solver *s, Kernel *k, const Slab *slab, const Steps *steps, int count, Band filtered) {
    begin_stage(s, k, slab, steps, count);
    kernel_int(k, filtered.first);
}

void launch_transforms(const Solver *s, Kernel *k, int first, int rows) {
    int length = s->slabs->shape.fft_length, at_once = s->variant.fft_in_local ? rows : s->filter_rows;
    unsigned given = kernel_arguments(k);
    for (int row = 0; row < rows; row += at_once) {
        kernel_resume(k, given);
        kernel_int(k, first + row);
        if (s->variant.fft_in_local)
            kernel_local(k, (size_t)fft_local_values(length) * s->value_bytes);
        else
            kernel_buffer(k, s->scratch);
        kernel_launch(k, (Extent){min_int(at_once, rows - row), 1},
                      (Extent){group_width(s, k, max_int(32, length / 4)), 1});
    }
}

static void launch_gpu_filter(Solver *s, const Slab *slab, const Steps *steps, int count, Band rings) {
    Shape shape = slab->shape;
    Band filtered = filtered_among(slab, rings);
    for (int first = 0; s->coastal_rings && first < filtered.count; first += s->solved_rings) {
        Kernel *k = s->coastal_rings;
        int width = group_width(s, k, shape.n_phi / 2);
        begin_polar(s, k, slab, steps, count, filtered);
        kernel_int(k, first);
        kernel_buffer(k, s->ring_memory);
        kernel_local(k, (size_t)width * s->value_bytes);
        kernel_launch(k, (Extent){min_int(s->solved_rings, filtered.count - first), 1}, (Extent){width, 1});
    }
    begin_polar(s, s->filter, slab, steps, count, filtered);
    add_filter_tables(s, s->filter, slab);
    launch_transforms(s, s->filter, 0,
                      filtered.count * (method_fluid_values(&s->setup->method) + s->setup->method.tracers));
    int width = group_width(s, s->finish, min_int(64, shape.n_phi));
    begin_polar(s, s->finish, slab, steps, count, filtered);
    kernel_launch(s->finish, (Extent){divide_up(shape.n_phi, width), filtered.count}, (Extent){width, 1});
}

// The two rings next to a pole need the flux through it.
static void launch_near_poles(const Solver *s, const Slab *slab, const Steps *steps, int count, Band rings) {
    Shape shape = slab->shape;
    if (shape.first_ring + rings.first >= 2 && shape.first_ring + band_end(rings) <= shape.n_theta - 2)
        return;
    Kernel *k = s->near_poles;
    int width = s->tiling.group.x;
    begin_stage(s, k, slab, steps, count);
    kernel_buffer(k, s->pole_faces);
    kernel_local(k, variant_group_bytes(&s->variant, (Extent){width, 1}));
    kernel_launch(k, (Extent){divide_up(shape.n_phi, width), POLE_FACES}, (Extent){width, 1});
}

static void launch_gpu(Solver *s, const Slab *slab, const Steps *steps, int count, int from, int to) {
    Kernel *k = s->stage;
    Band rings = {from, to - from};
    Extent group = s->tiling.group;
    int length = strip_length(s, rings.count);
    if (s->near_poles && !s->variant.loop) launch_near_poles(s, slab, steps, count, rings);
    begin_stage(s, k, slab, steps, count);
    kernel_int(k, from);
    kernel_int(k, to);
    kernel_local(k, variant_group_bytes(&s->variant, group));
    if (s->near_poles) kernel_buffer(k, s->pole_faces);
    if (s->variant.marches) kernel_int(k, length);
    kernel_launch(k, (Extent){divide_up(slab->shape.n_phi, group.x), divide_up(rings.count, length)}, group);
    if (s->variant.filter) launch_gpu_filter(s, slab, steps, count, rings);
}

void launch_stage(Solver *s, const Slab *slab, const Steps *steps, int count, int from, int to) {
    if (from >= to) return;
    if (method_has_shells(&s->setup->method))
        launch_shells(s, slab, steps, count, (Band){from, to - from});
    else if (s->variant.axisymmetric)
        launch_axis(s, slab, steps, count, 1);
    else if (s->variant.gpu_layout)
        launch_gpu(s, slab, steps, count, from, to);
    else
        launch_cpu_pass(s, slab, steps, count, PASS_UPDATE, (Band){from, to - from});
}

static void prepare_coastal_rings(Solver *s, Shape shape) {
    size_t bytes =
        s->value_bytes * (size_t)shape.n_phi * COASTAL_RING_ROWS(s->values, s->setup->method.tracers);
    s->solved_rings = max_int(
        1, (int)fmin(device_info(s->device)->largest_buffer / (double)bytes,
                     min_int(MOST_FILTER_ROWS, min_int(shape.rings, filter_ring_count(s->setup->grid)))));
    s->ring_memory = buffer_blank(s->device, (size_t)s->solved_rings * bytes);
}

Status walks_prepare(Solver *s) {
    Shape last = s->slabs[s->slab_count - 1].shape; // no slab is taller
    size_t scratch = 1;
    bool has_shells = method_has_shells(&s->setup->method);
    if (has_shells && (s->variant.axisymmetric || !s->variant.gpu_layout)) {
        scratch = shells_cpu_scratch(s);
    } else if (s->variant.axisymmetric) {
        s->axis_height = last.rings <= ONE_GROUP_RINGS ? round_up(last.rings, AXIS_LEAD) : AXIS_GROUP_RINGS;
        // The group at the last end needs the rings that its closure takes.
        while ((last.rings - 1) % s->axis_height + 1 < GHOST_RINGS) s->axis_height += AXIS_LEAD;
        s->axis_rows = variant_fluxes(&s->variant) +
                       (method_has_moments(&s->setup->method) ? variant_cell_fields(&s->variant) : 0);
        scratch =
            (size_t)divide_up(last.rings, s->axis_height) * s->axis_rows * (s->axis_height + 2 * AXIS_LEAD) +
            AXIS_LEAD;
    } else if (!s->variant.gpu_layout) {
        walk_prepare(s);
        scratch = (size_t)s->walk.launch.workers * s->walk.launch.memory_per_worker;
    } else if (variant_transforms(&s->variant) && !s->variant.fft_in_local) {
        double fitting =
            device_info(s->device)->largest_buffer / (2.0 * last.fft_length * (double)s->value_bytes);
        s->filter_rows =
            max_int(1, (int)fmin(fitting, min_int(MOST_FILTER_ROWS,
                                                  s->factor ? last.rings
                                                            : max_int(1, filter_ring_count(s->setup->grid)) *
                                                                  s->values)));
        scratch = (size_t)s->filter_rows * 2 * last.fft_length;
    }
    if (s->coastal_rings) prepare_coastal_rings(s, last);
    s->scratch = buffer_blank(s->device, scratch * s->value_bytes);
    if (s->near_poles)
        s->pole_faces =
            buffer_blank(s->device, s->value_bytes * POLE_FACES * variant_fluxes(&s->variant) * last.pitch);
    return variant_has_tilings(&s->variant) ? tiling_choose(s) : STATUS_OK;
}

void launch_with_ghosts(const Solver *s, Kernel *k, const Slab *slab, const Steps *steps, int count) {
    begin_stage(s, k, slab, steps, count);
    kernel_int(k, -ghost_lead(s));
    launch_per_ring(s, k, ghost_lead(s) + slab->shape.rings + GHOST_RINGS);
}

void launch_tracer_faces(const Solver *s, const Slab *slab, const Steps *steps, int count) {
    launch_with_ghosts(s, s->tracer_cells, slab, steps, count);
    begin_stage(s, s->tracer_faces, slab, steps, count);
    launch_per_ring(s, s->tracer_faces, slab->shape.rings + 1);
    begin_stage(s, s->tracer_poles, slab, steps, count);
    kernel_launch(s->tracer_poles, (Extent){1, 2},
                  (Extent){group_width(s, s->tracer_poles, slab->shape.n_phi), 1});
}

void launch_potential(Solver *s, const Steps *steps, int count) {
    const Case *c = s->setup->c;
    if (s->has_potential_planes && !(formula_node(c->formulas, c->forcing.potential)->uses & USES_TIME))
        return;
    s->has_potential_planes = true;
    FOR_SLABS(slab, s) {
        launch_with_ghosts(s, s->potential, slab, steps, count);
        if (!s->potential_force) continue;
        begin_stage(s, s->potential_force, slab, steps, count);
        launch_per_ring(s, s->potential_force, slab->shape.rings);
    }
}
