#include "output/snapshots.h"

#include "base/team.h"
#include "output/conventions.h"

// A chunk is written by the rank that has its first ring.
static void deal_chunks(Snapshots *s) {
    int height = s->store.chunk_rings;
    s->chunks = NEW(Band, 3 * team_size());
    s->lent = s->chunks + team_size();
    s->borrowed = s->lent + team_size();
    for (int rank = 0; rank < team_size(); rank++) {
        Band band = band_overlap(s->setup->bands[rank], s->cells.rings);
        band.first = clamp_int(band.first - s->cells.rings.first, 0, s->store.grid.n_theta);
        int first = round_up(band.first, height),
            end = min_int(round_up(band_end(band), height), s->store.grid.n_theta);
        s->chunks[rank] = (Band){first, max_int(0, end - first)};
        s->lent[rank] = (Band){band.first, min_int(band.count, first - band.first)};
        s->borrowed[rank] = (Band){band_end(band), first < end ? end - band_end(band) : 0};
    }
}

static size_t row_bytes(const Snapshots *s) {
    return (size_t)s->store.grid.n_phi * s->store.value_bytes;
}

static char *rows_new(const Snapshots *s, int rings) {
    return allocate((size_t)field_count(s->store.fields) * rings, row_bytes(s));
}

static char *guests_of(const Snapshots *s, int layer) {
    return s->guests +
           (size_t)layer * field_count(s->store.fields) * s->borrowed[team_rank()].count * row_bytes(s);
}

static char *row_in(const Snapshots *s, char *rows, Band rings, int field, int ring) {
    return rows +
           ((size_t)field_rank(s->store.fields, field) * rings.count + (ring - rings.first)) * row_bytes(s);
}

// The kernels work near 1, but in the user's units a field may be beyond the range of single precision.
size_t stored_bytes(const Setup *s) {
    FOR_FIELDS(field, s->c->fields.known) {
        double size = field_unit(s, field) + fabs(field_at_rest(s, field));
        if ((field < FIELD_SPEED || field_in(s->c->output.fields.any, field)) && fabs(log10(size)) > 28)
            return sizeof(double);
    }
    return method_value_bytes(&s->method);
}

void snapshots_prepare(Snapshots *s, const Setup *setup, const char *path, const LayerFields *fields,
                       RingSource source, void *context) {
    const Case *c = setup->c;
    Store store = {path_of("%s", path),
                   copy_string(c->name),
                   c->own_grid,
                   c->method.model,
                   store_chunk_rings(c->own_grid),
                   fields->any,
                   stored_bytes(setup),
                   c->radius,
                   .attributes = cJSON_CreateObject(),
                   c->fields,
                   surface_is_flat(c->grid.surface),
                   .held = *fields};
    if (c->method.layers)
        cJSON_AddItemToObject(store.attributes, "densities",
                              cJSON_CreateDoubleArray(c->layers.densities, c->method.layers));
    if (c->layers.deep_density > 0)
        cJSON_AddNumberToObject(store.attributes, "deep_density", c->layers.deep_density);
    if (c->start_date.kind)
        cJSON_AddStringToObject(store.attributes, "start_date", label_choice(c->start_date).text);
    *s = (Snapshots){store, setup, source, context, setup->own};
}

void snapshots_include_margins(Snapshots *s) {
    Grid grid = s->store.grid = s->setup->grid;
    s->store.chunk_rings = store_chunk_rings(grid);
    s->cells = (Window){{0, grid.n_theta}, {0, grid.n_phi}};
}

void snapshots_note_land(Snapshots *s) {
    if (s->setup->method.coasts)
        cJSON_AddNumberToObject(s->store.attributes, "dry_depth",
                                s->setup->method.dry_share * s->setup->units.density);
}

void snapshots_release(Snapshots *s) {
    worker_wait(&s->worker);
    store_release(&s->store);
    free(s->chunks);
    free(s->chunk);
    free(s->guests);
}

// A store that is continued keeps its type and its coordinates.
static void make_room(Snapshots *s, bool continues) {
    Store old;
    if (continues && store_open(s->store.path.text, &old) == STATUS_OK) {
        s->store.value_bytes = old.value_bytes;
        s->store.lacks_area =
            !folder_exists(path_in(old.path.text, coordinate_name(&s->store, COORDINATE_AREA)).text);
        store_release(&old);
    }
    deal_chunks(s);
    s->chunk = rows_new(s, s->store.chunk_rings);
    s->guests = rows_new(s, catalog_layers(&s->store.catalog) * s->borrowed[team_rank()].count);
}

Status snapshots_begin(Snapshots *s, int frames) {
    TRY(snapshots_settle(s));
    if (!s->chunk) make_room(s, frames > 0);
    TRY(team_agree(store_read_times(&s->store, frames)));
    s->synced = min_int(s->synced, frames);
    return team_agree(team_leads() ? store_begin(&s->store) : STATUS_OK);
}

static void fill_rows(const Snapshots *s, int layer, char *rows, Band rings) {
    Band borrowed = s->borrowed[team_rank()];
    size_t n = (size_t)s->store.grid.n_phi, bytes = s->store.value_bytes;
    for (int ring = rings.first; ring < band_end(rings); ring++) {
        double *const *own =
            ring < borrowed.first ? s->source(s->context, layer, s->cells.rings.first + ring) : NULL;
        FOR_FIELDS(field, s->store.held.in[layer]) {
            char *row = row_in(s, rows, rings, field, ring);
            if (!own) memcpy(row, row_in(s, guests_of(s, layer), borrowed, field, ring), row_bytes(s));
            for (size_t i = 0; own && i < n; i++)
                value_set(row, i, bytes, own[field][s->cells.columns.first + i]);
        }
    }
}

static Status write_chunks(void *context) {
    Snapshots *s = context;
    Band mine = s->chunks[team_rank()];
    for (int ring = mine.first; ring < band_end(mine); ring += s->store.chunk_rings) {
        Band rings = band_overlap(mine, (Band){ring, s->store.chunk_rings});
        for (int layer = 0; layer < catalog_layers(&s->store.catalog); layer++) {
            if (s->store.held.in[layer]) fill_rows(s, layer, s->chunk, rings);
            FOR_FIELDS(field, s->store.held.in[layer])
                TRY(store_write_chunk(&s->store, field, layer, s->store.frames - 1, ring,
                                      row_in(s, s->chunk, rings, field, ring)));
        }
    }
    return team_size() == 1 ? store_commit(&s->store) : STATUS_OK;
}

Status snapshots_add(Snapshots *s, double time) {
    TRY(snapshots_settle(s));
    Band lent = s->lent[team_rank()], borrowed = s->borrowed[team_rank()];
    char *rows = rows_new(s, lent.count);
    for (int layer = 0; layer < catalog_layers(&s->store.catalog); layer++) {
        fill_rows(s, layer, rows, lent);
        FOR_FIELDS(field, s->store.held.in[layer])
            bands_fetch(s->lent, s->borrowed, row_bytes(s), row_in(s, rows, lent, field, lent.first),
                        row_in(s, guests_of(s, layer), borrowed, field, borrowed.first));
    }
    free(rows);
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

double *const *plane_rows_at(void *plane_rows, int layer, int ring) {
    PlaneRows *p = plane_rows;
    for (int field = 0; field < FIELD_COUNT; field++)
        if (p->firsts[layer][field])
            p->rows[field] = p->firsts[layer][field] + (size_t)(ring - p->first_ring) * p->columns;
    return p->rows;
}

Status snapshots_write_once(Snapshots *s, double time) {
    s->store.value_bytes = sizeof(double);
    TRY(snapshots_begin(s, 0));
    TRY(snapshots_add(s, time));
    TRY(snapshots_sync(s));
    return team_agree(team_leads() ? file_sync(path_of("%s/.zmetadata", s->store.path.text).text)
                                   : STATUS_OK);
}
