// Moving flows, forces and populations to the device and back.
#include "solver/internal.h"

#include <stdlib.h>

// Some drivers count the work-groups along a second dimension in 16 bits.
enum { MOST_RINGS_MOVED = 2048 };

void kernel_real(const Solver *s, Kernel *kernel, double value) {
    float single = (float)value;
    kernel_value(kernel, s->value_bytes == sizeof single ? (const void *)&single : &value, s->value_bytes);
}

int group_width(const Solver *s, const Kernel *kernel, int work) {
    const DeviceInfo *info = device_info(s->device);
    size_t width = 1;
    while (s->variant.gpu_layout && width < 256 && width < (size_t)work &&
           2 * width <= kernel_most_items(kernel) && 2 * width <= info->most_items_along[0] &&
           2 * width * s->value_bytes <= info->local_bytes)
        width *= 2;
    return (int)width;
}

void launch_per_ring(const Solver *s, Kernel *kernel, const Slab *slab) {
    int sites = divide_up(slab->shape.rings, s->variant.axisymmetric ? s->variant.lanes : 1);
    kernel_launch(kernel, (Extent){1, sites}, (Extent){group_width(s, kernel, slab->shape.n_phi), 1});
}

void launch_move_rows(const Solver *s, const Slab *slab, int state, const Buffer *packed, bool listed,
                      int first, int count, bool into_state) {
    Kernel *k = s->move_rows;
    kernel_begin(k);
    kernel_buffer(k, slab->state[state]);
    kernel_buffer(k, packed);
    kernel_value(k, &slab->shape, sizeof(Shape));
    kernel_buffer(k, slab->halo_rows);
    kernel_int(k, listed);
    kernel_int(k, first);
    kernel_int(k, into_state);
    kernel_launch(k, (Extent){1, count}, (Extent){group_width(s, k, slab->shape.n_phi), 1});
}

static void copy_planes(const Solver *s, const Slab *slab, Buffer *buffer, const Planes *planes,
                        bool to_device) {
    size_t values = plane_values(slab), bytes = s->value_bytes, n = (size_t)slab->shape.n_phi;
    void *mapped = buffer_map(buffer, 0, (size_t)planes->count * values * bytes, to_device);
    for (int plane = 0; mapped && plane < planes->count; plane++) {
        for (int ring = 0; ring < slab->shape.rings; ring++) {
            double *row = planes_row(planes, plane, slab->shape.first_ring + ring);
            size_t at = (size_t)plane * values + (size_t)ring * (size_t)slab->shape.pitch;
            if (to_device)
                for (size_t i = 0; i < n; i++) value_set(mapped, at + i, bytes, row[i]);
            else
                for (size_t i = 0; i < n; i++) row[i] = value_get(mapped, at + i, bytes);
        }
    }
    buffer_unmap(buffer, mapped);
}

void solver_written(Solver *s) {
    halo_send(s, 0);
    halo_receive(s, 0);
}

void solver_start(Solver *s, const Planes *flow) {
    FOR_SLABS(slab, s) {
        copy_planes(s, slab, slab->state[1], flow, true);
        kernel_begin(s->start);
        kernel_buffer(s->start, slab->state[0]);
        kernel_buffer(s->start, slab->state[1]);
        kernel_buffer(s->start, slab->rings);
        kernel_value(s->start, &slab->shape, sizeof(Shape));
        launch_per_ring(s, s->start, slab);
    }
    solver_written(s);
}

void solver_set_slope(Solver *s, const Planes *force) {
    FOR_SLABS(slab, s) copy_planes(s, slab, slab->forces, force, true);
}

static void *stirring_tables(const Solver *s, Shape shape, const RandomField *field, size_t count) {
    void *tables = allocate(count, s->value_bytes);
    RingMode *modes = NEW(RingMode, s->problem.stirring_orders);
    for (int ring = 0; ring < shape.rings; ring++) {
        random_field_ring(field, shape.first_ring + ring, modes);
        for (int m = 0; m < s->problem.stirring_orders; m++) {
            double parts[4] = {modes[m].theta_cos, modes[m].theta_sin, modes[m].phi_cos, modes[m].phi_sin};
            for (int k = 0; k < 4; k++)
                value_set(tables, (size_t)(4 * m + k) * shape.padded_rings + ring, s->value_bytes, parts[k]);
        }
    }
    free(modes);
    return tables;
}

void solver_set_stirring(Solver *s, const RandomField *field) {
    FOR_SLABS(slab, s) {
        size_t count = (size_t)4 * s->problem.stirring_orders * slab->shape.padded_rings;
        buffer_give(slab->modes, count * s->value_bytes, stirring_tables(s, slab->shape, field, count));
        kernel_begin(s->stir);
        kernel_buffer(s->stir, slab->forces);
        kernel_buffer(s->stir, slab->modes);
        kernel_int(s->stir, s->problem.stirring_orders);
        kernel_buffer(s->stir, s->columns);
        kernel_value(s->stir, &slab->shape, sizeof(Shape));
        launch_per_ring(s, s->stir, slab);
    }
}

static void launch_survey(const Solver *s, const Slab *slab, bool want_planes) {
    Kernel *k = s->survey;
    kernel_begin(k);
    kernel_buffer(k, slab->state[0]);
    kernel_buffer(k, slab->state[1]);
    kernel_int(k, want_planes);
    kernel_buffer(k, slab->rings);
    kernel_buffer(k, slab->forces);
    kernel_value(k, &slab->shape, sizeof(Shape));
    kernel_buffer(k, slab->results);
    kernel_local(k, (size_t)group_width(s, k, slab->shape.n_phi) * s->value_bytes);
    launch_per_ring(s, k, slab);
}

Status solver_survey(Solver *s, double *results, Planes *flow) {
    FOR_SLABS(slab, s) {
        Shape shape = slab->shape;
        size_t count = (size_t)SURVEY_COLUMNS * shape.padded_rings;
        void *found = allocate(count, s->value_bytes);
        launch_survey(s, slab, flow != NULL);
        buffer_read(slab->results, count * s->value_bytes, found);
        for (int which = 0; which < SURVEY_COLUMNS; which++)
            for (int ring = 0; ring < shape.rings; ring++)
                results[which * shape.n_theta + shape.first_ring + ring] =
                    value_get(found, (size_t)which * shape.padded_rings + ring, s->value_bytes);
        free(found);
        if (flow) copy_planes(s, slab, slab->state[1], flow, false);
    }
    return device_status(s->device);
}

static Status move_state(Solver *s, Band rings, char *packed, bool into_state) {
    size_t ring_bytes = (size_t)state_bytes(&s->problem.method, s->problem.grid, 1);
    FOR_SLABS(slab, s) {
        Band part = band_overlap(rings, slab_band(slab));
        for (int ring = part.first; ring < band_end(part); ring += MOST_RINGS_MOVED) {
            int count = min_int(MOST_RINGS_MOVED, band_end(part) - ring);
            char *bytes = packed + (size_t)(ring - rings.first) * ring_bytes;
            if (into_state) buffer_write(slab->state[2], (size_t)count * ring_bytes, bytes);
            launch_move_rows(s, slab, 0, slab->state[2], false,
                             (ring - slab->shape.first_ring + GHOST_RINGS) * s->populations,
                             count * s->populations, into_state);
            if (!into_state) buffer_read(slab->state[2], (size_t)count * ring_bytes, bytes);
        }
    }
    return device_status(s->device);
}

Status solver_read(Solver *s, Band rings, void *packed) {
    return move_state(s, rings, packed, false);
}

Status solver_write(Solver *s, Band rings, const void *packed) {
    return move_state(s, rings, (char *)packed, true);
}
