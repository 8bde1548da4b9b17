#include "output/snapshots.h"

#include "base/team.h"

#include <stdlib.h>

void snapshots_prepare(Snapshots *s, const Setup *setup, const char *path, FieldSet fields) {
    const Case *c = setup->c;
    int height = store_chunk_rings(c->grid);
    s->store = (Store){path_of("%s", path),
                       copy_string(c->name),
                       c->grid,
                       c->method.model,
                       height,
                       fields,
                       method_value_bytes(&c->method),
                       c->radius};
    s->setup = setup;
    // A chunk is written by the rank that has its first ring.
    s->chunks = NEW(Band, team_size());
    for (int rank = 0; rank < team_size(); rank++) {
        int first = round_up(setup->bands[rank].first, height),
            end = min_int(round_up(band_end(setup->bands[rank]), height), c->grid.n_theta);
        s->chunks[rank] = first < end ? (Band){first, end - first} : (Band){setup->bands[rank].first, 0};
    }
    s->held = (Band){setup->band.first,
                     max_int(band_end(setup->band), band_end(s->chunks[team_rank()])) - setup->band.first};
    s->values = allocate((size_t)FIELD_COUNT * s->held.count * c->grid.n_phi, s->store.value_bytes);
}

void snapshots_release(Snapshots *s) {
    worker_wait(&s->worker);
    store_release(&s->store);
    free(s->chunks);
    free(s->values);
}

static size_t row_bytes(const Snapshots *s) {
    return (size_t)s->store.grid.n_phi * s->store.value_bytes;
}

static char *row_of(const Snapshots *s, int field, int ring) {
    return s->values + ((size_t)field * s->held.count + (ring - s->held.first)) * row_bytes(s);
}

Status snapshots_begin(Snapshots *s, int frames) {
    TRY(snapshots_settle(s));
    TRY(team_agree(store_read_times(&s->store, frames)));
    s->synced = min_int(s->synced, frames);
    return team_agree(team_leads() ? store_begin(&s->store) : STATUS_OK);
}

static Status write_chunks(void *context) {
    Snapshots *s = context;
    Band mine = s->chunks[team_rank()];
    for (int field = 0; field < FIELD_COUNT; field++)
        for (int ring = mine.first; ring < band_end(mine) && field_in(s->store.fields, field);
             ring += s->store.chunk_rings)
            TRY(store_write_chunk(&s->store, field, s->store.frames - 1, ring, row_of(s, field, ring)));
    return team_size() == 1 ? store_commit(&s->store) : STATUS_OK;
}

Status snapshots_add(Snapshots *s, double time, RingSource source, void *context) {
    TRY(snapshots_settle(s));
    Band band = s->setup->band;
    for (int ring = band.first; ring < band_end(band); ring++) {
        double *const *rows = source(context, ring);
        for (int field = 0; field < FIELD_COUNT; field++) {
            char *row = row_of(s, field, ring);
            size_t count = field_in(s->store.fields, field) ? (size_t)s->store.grid.n_phi : 0,
                   bytes = s->store.value_bytes;
            for (size_t i = 0; i < count; i++) value_set(row, i, bytes, rows[field][i]);
        }
    }
    for (int field = 0; field < FIELD_COUNT; field++)
        if (field_in(s->store.fields, field))
            bands_fetch(s->setup->bands, s->chunks, row_bytes(s), row_of(s, field, band.first),
                        row_of(s, field, s->chunks[team_rank()].first));
    store_add_time(&s->store, time);
    s->pending = true;
    worker_start(&s->worker, write_chunks, s);
    return STATUS_OK;
}

Status snapshots_settle(Snapshots *s) {
    if (!s->pending) return STATUS_OK;
    s->pending = false;
    TRY(team_agree(worker_wait(&s->worker)));
    return team_agree(team_size() > 1 && team_leads() ? store_commit(&s->store) : STATUS_OK);
}

Status snapshots_sync(Snapshots *s) {
    TRY(snapshots_settle(s));
    if (s->synced == s->store.frames) return STATUS_OK;
    TRY(team_agree(store_sync(&s->store, s->synced, s->chunks[team_rank()], team_leads())));
    s->synced = s->store.frames;
    return STATUS_OK;
}
