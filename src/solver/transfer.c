// Moving flows, the bottom and the state to the device and back.
#include "base/team.h"
#include "solver/internal.h"

#include <stdlib.h>
#include <string.h>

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

void launch_per_ring(const Solver *s, Kernel *kernel, int rings) {
    int sites = divide_up(rings, s->variant.axisymmetric ? s->variant.lanes : 1);
    kernel_launch(kernel, (Extent){1, sites}, (Extent){group_width(s, kernel, s->setup->grid.n_phi), 1});
}

void launch_move_rows(const Solver *s, const Slab *slab, int state, const Buffer *packed, Band rings,
                      bool into_state) {
    Kernel *k = s->move_rows;
    kernel_begin(k);
    kernel_buffer(k, slab->state[state]);
    kernel_buffer(k, packed);
    kernel_value(k, &slab->shape, sizeof(Shape));
    kernel_int(k, (rings.first + GHOST_RINGS) * s->values);
    kernel_int(k, into_state);
    kernel_launch(k, (Extent){1, rings.count * s->values}, (Extent){group_width(s, k, slab->shape.n_phi), 1});
}

// The moments count from the surface at rest. The bottom is added here, in double precision, so that a lake
// is as flat in single.
static void copy_flow(const Solver *s, const Slab *slab, const Planes *flow, bool to_device) {
    const Setup *setup = s->setup;
    size_t bytes = s->value_bytes, n = (size_t)slab->shape.n_phi;
    void *mapped = buffer_map(slab->state[1], 0, (size_t)flow->count * plane_values(slab) * bytes, to_device);
    for (int plane = 0; mapped && plane < flow->count; plane++) {
        bool is_surface = plane == FLOW_DENSITY && setup->bottom.values && method_has_moments(&setup->method);
        for (int ring = 0; ring < slab->shape.rings; ring++) {
            double *row = planes_row(flow, plane, slab->shape.first_ring + ring);
            const double *bottom =
                is_surface ? planes_row(&setup->bottom, 0, slab->shape.first_ring + ring) : NULL;
            size_t at = plane_row(slab, plane, ring);
            for (size_t i = 0; i < n; i++) {
                double lift = bottom ? bottom[i] - setup->mean_bottom : 0;
                if (to_device)
                    value_set(mapped, at + i, bytes, row[i] + lift);
                else
                    row[i] = value_get(mapped, at + i, bytes) - lift;
            }
        }
    }
    buffer_unmap(slab->state[1], mapped);
}

void flow_from_device(const Solver *s, const Slab *slab, Planes *flow) {
    copy_flow(s, slab, flow, false);
}

static void put_row(const Solver *s, const Slab *slab, void *mapped, int plane, int ring, const double *row) {
    for (int i = 0; i < slab->shape.n_phi; i++)
        value_set(mapped, plane_row(slab, plane, ring) + (size_t)i, s->value_bytes, row[i]);
}

static void put_bottom(const Solver *s, const Slab *slab, void *mapped) {
    const Setup *setup = s->setup;
    int height = plane_index(&setup->method, s->problem.terms, PLANE_BOTTOM),
        slope = plane_index(&setup->method, s->problem.terms, PLANE_SLOPE),
        end = plane_index(&setup->method, s->problem.terms, PLANE_SLOPE + 1), n = slab->shape.n_phi;
    double *row = NEW(double, 2 * n);
    for (int ring = -GHOST_RINGS; ring < slab->shape.rings + GHOST_RINGS; ring++) {
        for (int i = 0; i < n; i++) row[i] = -setup->mean_bottom;
        planes_add_ring(&setup->bottom, 0, slab->shape.first_ring + ring, false, 1, row);
        put_row(s, slab, mapped, height, ring, row);
        if (slope == end || ring < 0 || ring >= slab->shape.rings) continue;
        bottom_force(setup, slab->shape.first_ring + ring, row, row + n);
        put_row(s, slab, mapped, slope, ring, row);
        put_row(s, slab, mapped, slope + 1, ring, row + n);
    }
    free(row);
}

static void put_given(const Solver *s, const Slab *slab, void *mapped) {
    Forcing *force = s->problem.terms.force;
    int first = plane_index(&s->setup->method, s->problem.terms, PLANE_GIVEN);
    RingPlaces places = ring_places_new(s->setup->grid);
    double *values = NEW(double, force->planes);
    for (int ring = 0; ring < slab->shape.rings; ring++) {
        const Place *cells = ring_places_at(&places, slab->shape.first_ring + ring);
        for (int i = 0; i < slab->shape.n_phi; i++) {
            forcing_at_place(force, s->setup->lookup, cells[i], values);
            for (int k = 0; k < force->planes; k++)
                value_set(mapped, plane_row(slab, first + k, ring) + (size_t)i, s->value_bytes, values[k]);
        }
    }
    free(values);
    ring_places_release(&places);
}

void fixed_planes_to_device(const Solver *s, const Slab *slab) {
    Terms terms = s->problem.terms;
    size_t bytes =
        (size_t)plane_index(&s->setup->method, terms, PLANE_WORK) * plane_values(slab) * s->value_bytes;
    void *mapped = bytes ? buffer_map(slab->forces, 0, bytes, true) : NULL;
    if (!mapped) return;
    memset(mapped, 0, bytes);
    if (terms.topography) put_bottom(s, slab, mapped);
    if (terms.force && terms.force->planes) put_given(s, slab, mapped);
    buffer_unmap(slab->forces, mapped);
}

void solver_written(Solver *s) {
    halo_send(s, 0);
    halo_receive(s, 0);
}

void solver_start(Solver *s, const Planes *flow) {
    FOR_SLABS(slab, s) {
        copy_flow(s, slab, flow, true);
        kernel_begin(s->start);
        kernel_buffer(s->start, slab->state[0]);
        kernel_buffer(s->start, slab->state[1]);
        kernel_buffer(s->start, slab->rings);
        kernel_buffer(s->start, slab->forces);
        kernel_value(s->start, &slab->shape, sizeof(Shape));
        launch_per_ring(s, s->start, slab->shape.rings);
    }
    solver_written(s);
}

static Status move_state(Solver *s, int state, Band rings, char *packed, bool into_state) {
    size_t ring_bytes = (size_t)state_bytes(&s->setup->method, s->setup->grid, 1);
    FOR_SLABS(slab, s) {
        Band part = band_overlap(rings, slab_band(slab));
        for (int ring = part.first; ring < band_end(part); ring += MOST_RINGS_MOVED) {
            int count = min_int(MOST_RINGS_MOVED, band_end(part) - ring);
            char *bytes = packed + (size_t)(ring - rings.first) * ring_bytes;
            if (into_state) buffer_write(slab->state[2], (size_t)count * ring_bytes, bytes);
            launch_move_rows(s, slab, state, slab->state[2], (Band){ring - slab->shape.first_ring, count},
                             into_state);
            if (!into_state) buffer_read(slab->state[2], (size_t)count * ring_bytes, bytes);
        }
    }
    return device_status(s->device);
}

Status solver_read(Solver *s, int state, Band rings, void *packed) {
    return move_state(s, state, rings, packed, false);
}

Status solver_write(Solver *s, int state, Band rings, const void *packed) {
    return move_state(s, state, rings, (char *)packed, true);
}

static bool has_room_to_keep(const Solver *s) {
    double bytes = 0;
    FOR_SLABS(slab, s)
        bytes += 4.0 * (double)buffer_size(slab->state[0]) + (double)buffer_size(slab->forces) +
                 2.0 * (double)sums_bytes(s, slab->shape);
    // A display, or other ranks, may want the rest.
    return bytes * team_local_size() < 0.8 * device_info(s->device)->memory;
}

void solver_keep(Solver *s, int state) {
    FOR_SLABS(slab, s) {
        size_t size = buffer_size(slab->state[state]);
        if (!slab->kept && !slab->kept_on_host) {
            if (has_room_to_keep(s))
                slab->kept = buffer_blank(s->device, size);
            else
                slab->kept_on_host = allocate(size, 1);
        }
        if (slab->sums[0] && state == STATE_NOW) buffer_copy(slab->sums[STATE_SPARE], slab->sums[STATE_NOW]);
        if (slab->kept)
            buffer_copy(slab->kept, slab->state[state]);
        else
            buffer_read(slab->state[state], size, slab->kept_on_host);
    }
}

void solver_recall(Solver *s, int state) {
    FOR_SLABS(slab, s) {
        if (slab->sums[0] && state == STATE_NOW) buffer_copy(slab->sums[STATE_NOW], slab->sums[STATE_SPARE]);
        if (slab->kept)
            buffer_copy(slab->state[state], slab->kept);
        else
            buffer_write(slab->state[state], buffer_size(slab->state[state]), slab->kept_on_host);
    }
}
