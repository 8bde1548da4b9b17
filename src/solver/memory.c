// The buffers of a plan's fields, and moving their values between the host and the device.
#include "base/team.h"
#include "solver/internal.h"

// Lanes beyond the grid compute on what they find, which should not be slow numbers. Under poison=1, only
// what has to start as zeros does.
void memory_make(Solver *s) {
    const Plan *p = s->plan;
    s->stores = NEW(Store *, p->fields.count);
    s->numbers = NEW(double, p->fields.count);
    for (int i = 0; i < p->fields.count; i++) {
        const Field *f = &p->fields.at[i];
        s->numbers[i] = f->number;
        s->stores[i] = NEW(Store, field_parts(p, f));
        for (int part = 0; field_has_buffer(p, f) && part < field_parts(p, f); part++) {
            Buffer *buffer = s->stores[i][part].buffer =
                buffer_blank(s->device, buffer_bytes(p, f, field_part(p, f, part)));
            if (!p->device.poison || (f->life == FOR_RUN && f->storage != AS_STATE)) buffer_clear(buffer);
        }
    }
}

void memory_release(Solver *s) {
    for (int i = 0; s->stores && i < s->plan->fields.count; i++) {
        for (Store *own = s->stores[i]; own < s->stores[i] + field_parts(s->plan, &s->plan->fields.at[i]);
             own++) {
            buffer_release(own->buffer);
            buffer_release(own->kept);
            free(own->kept_on_host);
        }
        free(s->stores[i]);
    }
    free(s->stores);
    free(s->numbers);
}

// Only a run needs the kept copy, so it is made when it is first used.
static Store *kept_store(Solver *s, const Field *f, int part) {
    Store *store = store_of(s, f, part);
    size_t size = f->layers * field_bytes(s->plan, f, field_part(s->plan, f, part));
    if (s->plan->keeps_on_device && !store->kept) store->kept = buffer_new(s->device, size, NULL);
    if (!s->plan->keeps_on_device && !store->kept_on_host) store->kept_on_host = allocate(size, 1);
    return store;
}

static size_t offset_of(const Solver *s, Holding held) {
    const Part *part = field_part(s->plan, held.field, held.part);
    if (held.is_kept) return held.layer * field_bytes(s->plan, held.field, part);
    return field_offset(s->plan, held.field, part) +
           (held.layer ? held.layer * layers_apart(s->plan, held.field, part) : 0);
}

char *memory_map(Solver *s, Holding held, size_t offset, size_t size, bool to_write) {
    offset += offset_of(s, held);
    if (!held.is_kept) return buffer_map(buffer_of(s, held.field, held.part), offset, size, to_write);
    Store *store = kept_store(s, held.field, held.part);
    return store->kept ? buffer_map(store->kept, offset, size, to_write) : store->kept_on_host + offset;
}

void memory_unmap(Solver *s, Holding held, void *mapped) {
    Buffer *buffer =
        held.is_kept ? store_of(s, held.field, held.part)->kept : buffer_of(s, held.field, held.part);
    if (buffer) buffer_unmap(buffer, mapped);
}

static void fill_values(const Solver *s, Holding held, Uses new_frames, void *values) {
    const Field *f = held.field;
    Content content = {s->plan,
                       setup_of_layer(s->setup, held.layer),
                       field_part(s->plan, f, held.part),
                       s->time,
                       new_frames,
                       values,
                       f->is_whole};
    if (values && !new_frames) memset(values, 0, field_bytes(s->plan, f, content.part));
    if (values && f->fill) f->fill(&content);
}

// A table is queued, so that the host need not wait for the device.
static void fill_table(Solver *s, Holding held, size_t size) {
    size += offset_of(s, (Holding){held.field, held.part, held.field->layers - 1});
    char *values = allocate(size, 1);
    for (; held.layer < held.field->layers; held.layer++)
        fill_values(s, held, 0, values + offset_of(s, held));
    buffer_give(buffer_of(s, held.field, held.part), size, values);
}

void memory_fill(Solver *s, const Field *f, Uses new_frames) {
    for (int part = 0; part < field_parts(s->plan, f); part++) {
        size_t size = field_bytes(s->plan, f, field_part(s->plan, f, part));
        if (size && f->storage == AS_TABLE) fill_table(s, (Holding){f, part}, size);
        for (Holding held = {f, part}; size && f->storage != AS_TABLE && held.layer < f->layers;
             held.layer++) {
            char *values = memory_map(s, held, 0, size, true);
            fill_values(s, held, new_frames, values);
            memory_unmap(s, held, values);
        }
    }
}

static void copy_kept(Solver *s, Holding held, bool to_kept) {
    Store *store = kept_store(s, held.field, held.part);
    Buffer *buffer = buffer_of(s, held.field, held.part);
    size_t size = field_bytes(s->plan, held.field, field_part(s->plan, held.field, held.part)),
           offset = offset_of(s, held), kept = held.layer * size;
    if (store->kept && to_kept) buffer_copy_part(store->kept, kept, buffer, offset, size);
    if (store->kept && !to_kept) buffer_copy_part(buffer, offset, store->kept, kept, size);
    if (store->kept) return;
    char *mapped = memory_map(s, held, 0, size, !to_kept), *on_host = store->kept_on_host + kept;
    if (mapped) memcpy(to_kept ? on_host : mapped, to_kept ? mapped : on_host, size);
    memory_unmap(s, held, mapped);
}

void memory_copy_kept(Solver *s, bool to_kept) {
    FOR_EACH(const Field, f, s->plan->fields)
        for (int i = 0; f->saved_since && i < field_parts(s->plan, f) * f->layers; i++)
            copy_kept(s, (Holding){f, i / f->layers, i % f->layers}, to_kept);
}

void solver_set(Solver *s, const char *number, double value) {
    s->numbers[plan_index(s->plan, number)] = value;
}

double solver_number(const Solver *s, const char *number) {
    return s->numbers[plan_index(s->plan, number)];
}

void solver_give(Solver *s, const char *table, const double *values, size_t count) {
    Content content = {s->plan, .values = allocate(count, s->plan->value_bytes)};
    content_set_all(&content, values, count);
    buffer_give(buffer_of(s, field_named(s, table), 0), count * s->plan->value_bytes, content.values);
}

static void move_table(Solver *s, Holding table, Band range, double *values, bool to_device) {
    size_t bytes = s->plan->value_bytes;
    char *mapped = memory_map(s, table, range.first * bytes, range.count * bytes, to_device);
    for (size_t i = 0; mapped && i < (size_t)range.count; i++) {
        if (to_device) value_set(mapped, i, bytes, values[i]);
        if (!to_device) values[i] = value_get(mapped, i, bytes);
    }
    memory_unmap(s, table, mapped);
}

void solver_take(Solver *s, const char *table, Band range, double *values) {
    move_table(s, (Holding){field_named(s, table)}, range, values, false);
}

void memory_share(Solver *s, const Field *table, bool is_kept, int count) {
    if (team_size() == 1) return;
    AUTO_FREE double *values = NEW(double, count);
    move_table(s, (Holding){table, .is_kept = is_kept}, (Band){0, count}, values, false);
    team_sum(values, count);
    move_table(s, (Holding){table, .is_kept = is_kept}, (Band){0, count}, values, true);
}

void memory_gather(Solver *s, const Field *table) {
    if (team_size() == 1) return;
    int count = (int)table->values, each = count / s->plan->grid.n_theta;
    Band own = {each * s->plan->band.first, each * s->plan->band.count};
    for (Holding held = {table}; held.layer < table->layers; held.layer++) {
        AUTO_FREE double *values = NEW(double, count);
        move_table(s, held, own, values + own.first, false);
        team_sum(values, count);
        move_table(s, held, (Band){0, count}, values, true);
    }
}

void solver_share(Solver *s, const char *table, int count) {
    memory_share(s, field_named(s, table), false, count);
}

// Without a conversion, they come from the device.
static void move_planes(Solver *s, const Field *f, int layer, const Planes *planes, Conversion to_device) {
    const Plan *p = s->plan;
    for (int slab = 0; slab < p->slabs.count; slab++) {
        Shape shape = p->slabs.at[slab].shape;
        size_t size = (size_t)planes->count * shape.padded_rings * shape.pitch * p->value_bytes;
        char *mapped = memory_map(s, (Holding){f, slab, layer}, 0, size, to_device != NULL);
        for (int i = 0; mapped && i < planes->count * shape.rings; i++) {
            int plane = i / shape.rings, ring = shape.first_ring + i % shape.rings;
            size_t at = field_index(p, f, shape, i % shape.rings, plane, 0);
            double *row = planes_row(planes, plane, ring);
            for (int column = 0; column < shape.n_phi; column++) {
                if (to_device)
                    value_set(mapped, at + column, p->value_bytes,
                              to_device(setup_of_layer(s->setup, layer), plane, ring, column, row[column]));
                if (!to_device) row[column] = value_get(mapped, at + column, p->value_bytes);
            }
        }
        memory_unmap(s, (Holding){f, slab, layer}, mapped);
    }
}

void solver_give_planes(Solver *s, const char *field, int layer, const Planes *planes, Conversion convert) {
    move_planes(s, field_named(s, field), layer, planes, convert);
}

void solver_take_planes(Solver *s, const char *field, int layer, const Planes *planes) {
    move_planes(s, field_named(s, field), layer, planes, NULL);
}
