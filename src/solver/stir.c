// The stirring force is summed on the device. Only the coefficients of a draw go there.
#include "solver/internal.h"

#include <stdlib.h>

static void launch_modes(const Solver *s, const Slab *slab) {
    const RandomField *field = s->problem.stirring;
    Kernel *k = s->stir_modes;
    kernel_begin(k);
    kernel_buffer(k, slab->modes);
    kernel_buffer(k, field->waves ? slab->waves : s->recurrence);
    kernel_buffer(k, s->draw);
    if (!field->waves) kernel_int(k, field->lowest);
    kernel_int(k, field->waves ? field->waves->count : field->highest);
    kernel_int(k, field->orders);
    if (!field->waves) kernel_buffer(k, slab->rings);
    kernel_value(k, &slab->shape, sizeof(Shape));
    int width = group_width(s, k, min_int(64, slab->shape.rings));
    kernel_launch(k, (Extent){divide_up(slab->shape.rings, width), s->variant.gpu_layout ? field->orders : 1},
                  (Extent){width, 1});
}

static void launch_sum(const Solver *s, const Slab *slab) {
    Kernel *k = s->stir;
    kernel_begin(k);
    kernel_buffer(k, slab->forces);
    kernel_buffer(k, slab->modes);
    kernel_int(k, s->problem.stirring->orders);
    kernel_buffer(k, s->columns);
    kernel_value(k, &slab->shape, sizeof(Shape));
    kernel_int(k, plane_index(&s->setup->method, s->problem.terms, PLANE_STIR));
    launch_per_ring(s, k, slab->shape.rings);
}

static Buffer *wave_table(Solver *s, const Slab *slab) {
    const RandomField *field = s->problem.stirring;
    size_t each = random_field_wave_values(field);
    double *table = NEW(double, each * slab->shape.rings);
    for (int ring = 0; ring < slab->shape.rings; ring++)
        space_waves_at(field->waves, grid_theta(field->grid, slab->shape.first_ring + ring),
                       table + ring * each);
    return buffer_of_values(s, table, each * slab->shape.rings);
}

static void prepare(Solver *s) {
    const RandomField *field = s->problem.stirring;
    s->draw = buffer_blank(s->device, field->factor_count * s->value_bytes);
    if (field->waves) {
        FOR_SLABS(slab, s) slab->waves = wave_table(s, slab);
        return;
    }
    void *recurrence = values_converted(s, field->recurrence, field->recurrence_count);
    s->recurrence = buffer_new(s->device, field->recurrence_count * s->value_bytes, recurrence);
    free(recurrence);
}

void solver_stir(Solver *s) {
    const RandomField *field = s->problem.stirring;
    if (!s->draw) prepare(s);
    buffer_give(s->draw, field->factor_count * s->value_bytes,
                values_converted(s, field->factors, field->factor_count));
    FOR_SLABS(slab, s) {
        launch_modes(s, slab);
        launch_sum(s, slab);
    }
}
