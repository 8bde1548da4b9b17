// Moving states: to the device and back, and to the copy that a blow-up returns to.
#include "base/team.h"
#include "solver/internal.h"

void launch_move_rows(const Solver *s, const Slab *slab, int state, const Buffer *packed, Band rings,
                      bool into_state) {
    Kernel *k = s->move_rows;
    kernel_begin(k);
    kernel_buffer(k, slab->registers[state]);
    kernel_buffer(k, packed);
    kernel_value(k, &slab->shape, sizeof(Shape));
    kernel_int(k, (rings.first + GHOST_RINGS) * s->values);
    kernel_int(k, into_state);
    kernel_launch(k, (Extent){rings.count * s->values, 1}, (Extent){group_width(s, k, slab->shape.n_phi), 1});
}

void solver_written(Solver *s) {
    FOR_SLABS(slab, s) {
        kernel_begin(s->fill_ghosts);
        const Buffer *buffers[] = {slab->registers[REGISTER_STATE], slab->rings, slab->forces};
        for (int i = 0; i < COUNT(buffers); i++) kernel_buffer(s->fill_ghosts, buffers[i]);
        kernel_value(s->fill_ghosts, &slab->shape, sizeof(Shape));
        launch_per_ring(s, s->fill_ghosts, slab->shape.rings);
    }
    halo_send(s, REGISTER_STATE);
    halo_receive(s, REGISTER_STATE);
}

void solver_start(Solver *s, const Planes *flow, FieldSet new_fields) {
    FOR_SLABS(slab, s) {
        flow_to_device(s, slab, flow);
        kernel_begin(s->start);
        kernel_buffer(s->start, slab->registers[REGISTER_STATE]);
        kernel_buffer(s->start, slab->planes);
        kernel_buffer(s->start, slab->rings);
        kernel_buffer(s->start, slab->forces);
        kernel_value(s->start, &slab->shape, sizeof(Shape));
        kernel_int(s->start, (new_fields & BUILT_IN_FIELDS) != 0);
        kernel_int(s->start, (int)(new_fields >> FIELD_NAMED));
        kernel_int(s->start, plane_index(&s->setup->method, s->problem.terms, PLANE_REMAINDER));
        launch_per_ring(s, s->start, slab->shape.rings);
    }
    solver_written(s);
}

static Status move_state(Solver *s, int state, Band rings, char *packed, bool into_state) {
    size_t ring_bytes = (size_t)state_bytes(&s->setup->method, s->setup->grid, 1);
    FOR_SLABS(slab, s) {
        Band part = band_overlap(rings, slab_band(slab));
        if (!part.count) continue;
        char *bytes = packed + (size_t)(part.first - rings.first) * ring_bytes;
        if (into_state) buffer_write(slab->packed, (size_t)part.count * ring_bytes, bytes);
        launch_move_rows(s, slab, state, slab->packed,
                         (Band){part.first - slab->shape.first_ring, part.count}, into_state);
        if (!into_state) buffer_read(slab->packed, (size_t)part.count * ring_bytes, bytes);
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
    double bytes = solve_bytes(&s->setup->method, s->setup->grid, s->setup->band.count);
    FOR_SLABS(slab, s)
        bytes += (s->stepper.registers + 1.0) * (double)buffer_size(slab->registers[REGISTER_STATE]) +
                 (double)buffer_size(slab->forces) + 2.0 * (double)sums_bytes(s, slab->shape);
    // A display, or other ranks, may want the rest.
    return bytes * team_local_size() < 0.8 * device_info(s->device)->memory;
}

void solver_keep(Solver *s, int state) {
    if (s->ride && state == STATE_NOW) buffer_copy(s->particles[STATE_SPARE], s->particles[STATE_NOW]);
    FOR_SLABS(slab, s) {
        size_t size = buffer_size(slab->registers[REGISTER_STATE]);
        if (!slab->kept && !slab->kept_on_host) {
            if (has_room_to_keep(s))
                slab->kept = buffer_blank(s->device, size);
            else
                slab->kept_on_host = allocate(size, 1);
        }
        if (slab->sums[0] && state == STATE_NOW) buffer_copy(slab->sums[STATE_SPARE], slab->sums[STATE_NOW]);
        if (state == STATE_NOW) copy_remainders(s, slab, true);
        if (slab->kept)
            buffer_copy(slab->kept, slab->registers[state]);
        else
            buffer_read(slab->registers[state], size, slab->kept_on_host);
    }
}

void solver_recall(Solver *s, int state) {
    if (s->ride && state == STATE_NOW) buffer_copy(s->particles[STATE_NOW], s->particles[STATE_SPARE]);
    FOR_SLABS(slab, s) {
        if (slab->sums[0] && state == STATE_NOW) buffer_copy(slab->sums[STATE_NOW], slab->sums[STATE_SPARE]);
        if (state == STATE_NOW) copy_remainders(s, slab, false);
        if (slab->kept)
            buffer_copy(slab->registers[state], slab->kept);
        else
            buffer_write(slab->registers[state], buffer_size(slab->registers[REGISTER_STATE]),
                         slab->kept_on_host);
    }
}
