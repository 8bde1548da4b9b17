// Time means and extremes on the device.
#include "solver/internal.h"

#include <string.h>

enum { CELLS_PER_TRACKER = 4096 };

void begin_sampling(Kernel *k, const Buffer *first, const Slab *slab) {
    kernel_begin(k);
    kernel_buffer(k, first);
    kernel_buffer(k, slab->rings);
    kernel_buffer(k, slab->forces);
    kernel_value(k, &slab->shape, sizeof(Shape));
}

size_t sums_bytes(const Solver *s, Shape shape) {
    size_t rings = (size_t)(s->variant.axisymmetric ? shape.padded_rings : shape.rings);
    return s->value_bytes * (size_t)sum_planes(&s->setup->method, s->problem.terms) * rings *
           (size_t)shape.pitch;
}

void launch_flow_planes(const Solver *s, const Slab *slab) {
    begin_sampling(s->flow_planes, slab->planes, slab);
    kernel_buffer(s->flow_planes, slab->registers[REGISTER_STATE]);
    kernel_int(s->flow_planes, -ghost_lead(s));
    launch_per_ring(s, s->flow_planes, ghost_lead(s) + slab->shape.rings + GHOST_RINGS);
}

void prepare_fields(const Solver *s, FieldSet fields, double time) {
    FOR_SLABS(slab, s) launch_flow_planes(s, slab);
    if (fields & case_derived_fields(s->setup->c)) launch_derive(s, time);
}

void solver_track(Solver *s, double time, bool is_start) {
    Kernel *k = s->track;
    if (!k) return;
    const Case *c = s->setup->c;
    double from = c->output.extremes_from / s->setup->units.time;
    // A CPU takes longer to hand out a ring than to go through it.
    int height = s->variant.gpu_layout ? 1 : divide_up(CELLS_PER_TRACKER, c->grid.n_phi);
    FieldSet tracked = terms_tracked(s->problem.terms);
    if (extremes_need_planes(s->problem.terms) || tracked & case_derived_fields(c))
        prepare_fields(s, tracked, time);
    FOR_SLABS(slab, s) {
        begin_sampling(k, slab->planes, slab);
        const Buffer *buffers[] = {s->columns, slab->sums[STATE_NOW], slab->registers[REGISTER_STATE]};
        for (int i = 0; i < COUNT(buffers); i++) kernel_buffer(k, buffers[i]);
        kernel_int(k, height);
        kernel_real(s, k, time);
        kernel_real(s, k,
                    c->output.arrival.change / field_unit(s->setup, max_int(0, c->output.arrival.field)));
        kernel_int(k, is_start);
        kernel_int(k, time >= from * (1 - 1e-11));
        launch_per_ring(s, k, divide_up(slab->shape.rings, height));
    }
}

void solver_average(Solver *s, double time, double weight, bool is_first) {
    prepare_fields(s, s->problem.terms.averaged, time);
    FOR_SLABS(slab, s) {
        begin_sampling(s->average, slab->planes, slab);
        kernel_buffer(s->average, s->columns);
        kernel_buffer(s->average, slab->sums[STATE_NOW]);
        kernel_buffer(s->average, slab->registers[REGISTER_STATE]);
        kernel_real(s, s->average, weight);
        kernel_int(s->average, is_first);
        launch_per_ring(s, s->average, slab->shape.rings);
    }
}

// Of a value in a slab's sums.
static size_t sum_at(const Solver *s, Shape shape, size_t planes, size_t ring, size_t plane, size_t column) {
    size_t block = (size_t)s->variant.block;
    if (s->variant.axisymmetric) return plane * (size_t)shape.padded_rings + ring;
    return (ring * (size_t)shape.pitch + column / block * block) * planes + plane * block + column % block;
}

Status solver_move_sums(Solver *s, int state, int ring, void *packed, size_t packed_bytes, bool to_device) {
    size_t planes = (size_t)sum_planes(&s->setup->method, s->problem.terms), n = (size_t)s->setup->grid.n_phi,
           bytes = s->value_bytes, block = (size_t)s->variant.block;
    FOR_SLABS(slab, s) {
        if (!band_has(slab_band(slab), ring)) continue;
        size_t own = (size_t)(ring - slab->shape.first_ring),
               from = sum_at(s, slab->shape, planes, own, 0, 0);
        size_t size = s->variant.axisymmetric ? sums_bytes(s, slab->shape) - from * bytes
                                              : planes * slab->shape.pitch * bytes;
        char *mapped = buffer_map(slab->sums[state], from * bytes, size, to_device);
        for (size_t plane = 0; mapped && plane < planes && plane * n * bytes < packed_bytes; plane++) {
            for (size_t column = 0; column < n; column += block) {
                char *there = mapped + (sum_at(s, slab->shape, planes, own, plane, column) - from) * bytes,
                     *here = (char *)packed + (plane * n + column) * bytes;
                memcpy(to_device ? there : here, to_device ? here : there,
                       (n - column < block ? n - column : block) * bytes);
            }
        }
        buffer_unmap(slab->sums[state], mapped);
    }
    return device_status(s->device);
}
