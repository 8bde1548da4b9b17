// The saved fields: as a checkpoint's records, and as the copy that a blow-up returns to.
#include "solver/internal.h"

// A field's place in the records of some rings.
typedef struct {
    const Field *field;
    int layer;
    Band rings;
    char *packed;
    size_t stride; // from ring to ring
    bool is_kept, to_device;
} Transfer;

static Holding holding_of(const Transfer *t, int part) {
    return (Holding){t->field, part, t->layer, t->is_kept};
}

static void copy_either_way(const Transfer *t, char *on_device, char *packed, size_t size) {
    memcpy(t->to_device ? on_device : packed, t->to_device ? packed : on_device, size);
}

static void move_share(Solver *s, const Transfer *t) {
    size_t share = saved_bytes(s->plan, t->field), count = (size_t)t->rings.count;
    char *mapped = memory_map(s, holding_of(t, 0), t->rings.first * share, count * share, t->to_device);
    for (size_t i = 0; mapped && i < count; i++)
        copy_either_way(t, mapped + i * share, t->packed + i * t->stride, share);
    memory_unmap(s, holding_of(t, 0), mapped);
}

// Those of a slab's values that lie among each other in its buffer. They come in runs of so many columns.
static void move_values(Solver *s, const Transfer *t, int slab, Band values, int run) {
    const Plan *p = s->plan;
    Shape shape = p->slabs.at[slab].shape;
    Band rings = band_overlap(t->rings, slab_band(&p->slabs.at[slab]));
    if (!rings.count) return;
    int top = rings.first - shape.first_ring;
    size_t bytes = p->value_bytes, first = field_index(p, t->field, shape, top, values.first, 0),
           last =
               field_index(p, t->field, shape, top + rings.count - 1, band_end(values) - 1, shape.n_phi - 1);
    char *mapped =
        memory_map(s, holding_of(t, slab), first * bytes, (last + 1 - first) * bytes, t->to_device);
    for (int i = 0; mapped && i < rings.count * values.count; i++) {
        int ring = i / values.count, value = values.first + i % values.count;
        char *row = t->packed + (rings.first - t->rings.first + ring) * t->stride +
                    (size_t)value * shape.n_phi * bytes;
        for (int column = 0; column < shape.n_phi; column += run)
            copy_either_way(
                t, mapped + (field_index(p, t->field, shape, top + ring, value, column) - first) * bytes,
                row + column * bytes, min_int(run, shape.n_phi - column) * bytes);
    }
    memory_unmap(s, holding_of(t, slab), mapped);
}

static void move_field(Solver *s, const Transfer *t) {
    const Plan *p = s->plan;
    if (t->field->storage == AS_TABLE) {
        move_share(s, t);
        return;
    }
    bool is_blocked = t->field->storage == AS_STATE || t->field->storage == AS_BLOCKS;
    int values = (int)t->field->values, together = is_blocked ? values : 1;
    for (int slab = 0; slab < p->slabs.count; slab++)
        for (int first = 0; first < values; first += together)
            move_values(s, t, slab, (Band){first, together}, is_blocked ? p->block : p->grid.n_phi);
}

Status move_records(void *mover, int copy, Band rings, void *packed) {
    const Mover *m = mover;
    const Plan *p = m->stored ? m->stored : m->solver->plan;
    Transfer t = {NULL, 0, rings, packed, record_bytes(p, m->format), copy > 0, m->to_device};
    FOR_EACH(const Field, f, p->fields) {
        if (!f->saved_since || f->saved_since > m->format) continue;
        t.field = plan_field(m->solver->plan, f->name);
        for (t.layer = 0; t.layer < f->layers; t.layer++, t.packed += saved_bytes(p, f))
            if (t.field && t.field->values == f->values) move_field(m->solver, &t);
    }
    return device_status(m->solver->device);
}

// Each rank has read only its own rings' shares of a table.
void solver_records_given(Solver *s, int copies) {
    FOR_EACH(const Field, f, s->plan->fields)
        for (int copy = 0; f->saved_since && f->storage == AS_TABLE && copy < copies; copy++)
            memory_share(s, f, copy > 0, (int)f->values);
    solver_launch(s, "fill_ghosts");
}

Status solver_take_ring(Solver *s, const char *field, int layer, int ring, double *values) {
    const Field *f = field_named(s, field);
    Transfer t = {f, layer, {ring, 1}, allocate(saved_bytes(s->plan, f), 1)};
    move_field(s, &t);
    for (size_t i = 0; i < f->values * s->plan->grid.n_phi; i++)
        values[i] = value_get(t.packed, i, s->plan->value_bytes);
    free(t.packed);
    return device_status(s->device);
}

void solver_keep(Solver *s) {
    memory_copy_kept(s, true);
}

void solver_recall(Solver *s) {
    memory_copy_kept(s, false);
    solver_launch(s, "fill_ghosts");
}
