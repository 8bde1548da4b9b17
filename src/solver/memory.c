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
    size_t size = field_bytes(s->plan, f, field_part(s->plan, f, part));
    if (s->plan->keeps_on_device && !store->kept) store->kept = buffer_new(s->device, size, NULL);
    if (!s->plan->keeps_on_device && !store->kept_on_host) store->kept_on_host = allocate(size, 1);
    return store;
}

char *memory_map(Solver *s, const Field *f, int part, bool is_kept, size_t offset, size_t size,
                 bool to_write) {
    if (!is_kept)
        return buffer_map(buffer_of(s, f, part),
                          field_offset(s->plan, f, field_part(s->plan, f, part)) + offset, size, to_write);
    Store *store = kept_store(s, f, part);
    return store->kept ? buffer_map(store->kept, offset, size, to_write) : store->kept_on_host + offset;
}

void memory_unmap(Solver *s, const Field *f, int part, bool is_kept, void *mapped) {
    Buffer *buffer = is_kept ? store_of(s, f, part)->kept : buffer_of(s, f, part);
    if (buffer) buffer_unmap(buffer, mapped);
}

// A table is queued, so that the host need not wait for the device.
void memory_fill(Solver *s, const Field *f, Uses new_frames) {
    for (int part = 0; part < field_parts(s->plan, f); part++) {
        Content content = {s->plan, s->setup,   field_part(s->plan, f, part), s->time, new_frames,
                           NULL,    f->is_whole};
        size_t size = field_bytes(s->plan, f, content.part);
        if (!size) continue;
        content.values =
            f->storage == AS_TABLE ? allocate(size, 1) : memory_map(s, f, part, false, 0, size, true);
        if (!content.values) return;
        if (!new_frames) memset(content.values, 0, size);
        if (f->fill) f->fill(&content);
        f->storage == AS_TABLE ? buffer_give(buffer_of(s, f, part), size, content.values)
                               : memory_unmap(s, f, part, false, content.values);
    }
}

static void copy_kept(Solver *s, const Field *f, int part, bool to_kept) {
    Store *store = kept_store(s, f, part);
    const Part *own = field_part(s->plan, f, part);
    size_t size = field_bytes(s->plan, f, own), offset = field_offset(s->plan, f, own);
    if (store->kept && to_kept) buffer_copy_part(store->kept, 0, buffer_of(s, f, part), offset, size);
    if (store->kept && !to_kept) buffer_copy_part(buffer_of(s, f, part), offset, store->kept, 0, size);
    if (store->kept) return;
    char *mapped = memory_map(s, f, part, false, 0, size, !to_kept);
    if (mapped) memcpy(to_kept ? store->kept_on_host : mapped, to_kept ? mapped : store->kept_on_host, size);
    memory_unmap(s, f, part, false, mapped);
}

void memory_copy_kept(Solver *s, bool to_kept) {
    FOR_EACH(const Field, f, s->plan->fields)
        for (int part = 0; f->saved_since && part < field_parts(s->plan, f); part++)
            copy_kept(s, f, part, to_kept);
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

static void move_table(Solver *s, const Field *table, bool is_kept, Band range, double *values,
                       bool to_device) {
    size_t bytes = s->plan->value_bytes;
    char *mapped = memory_map(s, table, 0, is_kept, range.first * bytes, range.count * bytes, to_device);
    for (size_t i = 0; mapped && i < (size_t)range.count; i++) {
        if (to_device) value_set(mapped, i, bytes, values[i]);
        if (!to_device) values[i] = value_get(mapped, i, bytes);
    }
    memory_unmap(s, table, 0, is_kept, mapped);
}

void solver_take(Solver *s, const char *table, Band range, double *values) {
    move_table(s, field_named(s, table), false, range, values, false);
}

void memory_share(Solver *s, const Field *table, bool is_kept, int count) {
    if (team_size() == 1) return;
    AUTO_FREE double *values = NEW(double, count);
    move_table(s, table, is_kept, (Band){0, count}, values, false);
    team_sum(values, count);
    move_table(s, table, is_kept, (Band){0, count}, values, true);
}

void memory_gather(Solver *s, const Field *table) {
    if (team_size() == 1) return;
    int count = (int)table->values, each = count / s->plan->grid.n_theta;
    Band own = {each * s->plan->band.first, each * s->plan->band.count};
    AUTO_FREE double *values = NEW(double, count);
    move_table(s, table, false, own, values + own.first, false);
    team_sum(values, count);
    move_table(s, table, false, (Band){0, count}, values, true);
}

void solver_share(Solver *s, const char *table, int count) {
    memory_share(s, field_named(s, table), false, count);
}

// Without a conversion, they come from the device.
static void move_planes(Solver *s, const Field *f, const Planes *planes, Conversion to_device) {
    const Plan *p = s->plan;
    for (int slab = 0; slab < p->slabs.count; slab++) {
        Shape shape = p->slabs.at[slab].shape;
        size_t size = (size_t)planes->count * shape.padded_rings * shape.pitch * p->value_bytes;
        char *mapped = memory_map(s, f, slab, false, 0, size, to_device != NULL);
        for (int i = 0; mapped && i < planes->count * shape.rings; i++) {
            int plane = i / shape.rings, ring = shape.first_ring + i % shape.rings;
            size_t at = field_index(p, f, shape, i % shape.rings, plane, 0);
            double *row = planes_row(planes, plane, ring);
            for (int column = 0; column < shape.n_phi; column++) {
                if (to_device)
                    value_set(mapped, at + column, p->value_bytes,
                              to_device(s->setup, plane, ring, column, row[column]));
                if (!to_device) row[column] = value_get(mapped, at + column, p->value_bytes);
            }
        }
        memory_unmap(s, f, slab, false, mapped);
    }
}

void solver_give_planes(Solver *s, const char *field, const Planes *planes, Conversion convert) {
    move_planes(s, field_named(s, field), planes, convert);
}

void solver_take_planes(Solver *s, const char *field, Planes *planes) {
    move_planes(s, field_named(s, field), planes, NULL);
}
