// The tracers' remainders: see kernels/tracer_range.cl.
#include "solver/internal.h"

#include <math.h>
#include <string.h>

typedef double DebtTerms[MOST_NAMED][DEBT_TERMS];

static int plane_of(const Solver *s, int which) {
    return plane_index(&s->setup->method, s->problem.terms, which);
}

static void begin_pass(const Solver *s, Kernel *k, const Slab *slab, DebtTerms terms) {
    size_t count = (size_t)s->setup->method.tracers * DEBT_TERMS;
    DebtTerms converted;
    for (size_t i = 0; i < count; i++)
        value_set(converted, i, s->value_bytes, terms[i / DEBT_TERMS][i % DEBT_TERMS]);
    kernel_begin(k);
    kernel_buffer(k, slab->registers[REGISTER_STATE]);
    kernel_buffer(k, slab->forces);
    kernel_value(k, &slab->shape, sizeof(Shape));
    kernel_int(k, plane_of(s, PLANE_REMAINDER));
    kernel_value(k, converted, count * s->value_bytes);
}

static void find_debts(Solver *s, DebtTerms terms, double *found) {
    FOR_SLABS(slab, s) {
        begin_pass(s, s->find_debts, slab, terms);
        kernel_buffer(s->find_debts, slab->results);
        int width = group_width(s, s->find_debts, s->variant.axisymmetric ? 1 : STRANDS);
        kernel_local(s->find_debts, (size_t)width * s->value_bytes);
        kernel_launch(
            s->find_debts,
            (Extent){1, divide_up(slab->shape.rings, s->variant.axisymmetric ? s->variant.lanes : 1)},
            (Extent){width, 1});
    }
    reduce_results(s, SURVEY_TRACERS, survey_columns(s->setup), found);
}

// What there is no room for stays owed. But where all cells are at their bounds, a debt is only the error of
// a source that has run into them.
static void choose_shares(double debt, double room, double *terms) {
    bool has_room = room > 1e-6 * fabs(debt) && isfinite(room) && isfinite(debt);
    terms[TERM_TAKEN] = has_room ? fmax(-1, fmin(debt / room, 1)) : 0;
    terms[TERM_KEPT] = has_room && fabs(debt) > room ? 1 - room / fabs(debt) : 0;
}

void solver_settle_debts(Solver *s, TracerBounds *bounds) {
    int tracers = s->setup->method.tracers;
    if (!tracers) return;
    DebtTerms terms = {{0}};
    double found[MOST_SURVEY_COLUMNS];
    for (int k = 0; k < tracers; k++) {
        terms[k][TERM_LOW] = bounds->of[k].low;
        terms[k][TERM_HIGH] = bounds->of[k].high;
    }
    find_debts(s, terms, found);
    bool has_debts = false;
    for (int k = 0; k < tracers; k++) {
        const double *own = found + SURVEY_TRACERS + (size_t)k * TRACER_COLUMNS;
        choose_shares(own[TRACER_DEBT], own[TRACER_ROOM], terms[k]);
        tracer_range_note(&bounds->of[k], own[TRACER_MOST]);
        has_debts |= own[TRACER_DEBT] != 0;
    }
    if (!has_debts) return;
    FOR_SLABS(slab, s) {
        begin_pass(s, s->settle_debts, slab, terms);
        launch_per_ring(s, s->settle_debts, slab->shape.rings);
    }
    solver_written(s);
}

size_t remainders_bytes(const Solver *s, const Slab *slab) {
    return s->setup->method.tracers * plane_values(slab) * s->value_bytes;
}

void copy_remainders(const Solver *s, const Slab *slab, bool to_kept) {
    size_t own = plane_of(s, PLANE_REMAINDER) * plane_values(slab) * s->value_bytes,
           size = remainders_bytes(s, slab);
    if (size && to_kept) buffer_copy_part(slab->kept_remainders, 0, slab->forces, own, size);
    if (size && !to_kept) buffer_copy_part(slab->forces, own, slab->kept_remainders, 0, size);
}

Status solver_move_remainders(Solver *s, int state, Band rings, void *packed, size_t stride, bool to_device) {
    int first = state == STATE_NOW ? plane_of(s, PLANE_REMAINDER) : 0;
    size_t row = (size_t)s->setup->grid.n_phi * s->value_bytes;
    FOR_SLABS(slab, s) {
        Buffer *planes = state == STATE_NOW ? slab->forces : slab->kept_remainders;
        Band part = band_overlap(rings, slab_band(slab));
        size_t pitch = (size_t)slab->shape.pitch * s->value_bytes;
        for (int k = 0; k < s->setup->method.tracers && part.count; k++) {
            char *mapped = buffer_map(
                planes, plane_row(slab, first + k, part.first - slab->shape.first_ring) * s->value_bytes,
                part.count * pitch, to_device);
            for (int i = 0; mapped && i < part.count; i++) {
                char *there = mapped + i * pitch,
                     *here = (char *)packed + (part.first - rings.first + i) * stride + k * row;
                if (to_device) memset(there, 0, pitch);
                memcpy(to_device ? there : here, to_device ? here : there, row);
            }
            buffer_unmap(planes, mapped);
        }
    }
    return device_status(s->device);
}
