// Snapshots as a Zarr v2 store. A chunk is one frame of a band of rings, and `.zmetadata` says how many
// frames are whole, so a reader never meets a frame that is being written.
#pragma once

#include "base/calendar.h"
#include "base/files.h"
#include "base/json.h"
#include "case/fields.h"
#include "method/grid.h"

// A store has the oldest format that can describe its surface, and older releases refuse a later one.
enum { STORE_OF_SPHERE = 1, STORE_OF_SURFACE, STORE_OF_REGION, STORE_FORMAT = STORE_OF_REGION };
enum { TIMES_PER_CHUNK = 256, MOST_FRAMES = 1 << 24 };

typedef struct {
    Path path;
    char *name; // of the case
    Grid grid;
    int model, chunk_rings;
    FieldSet fields; // that can be read as it is turned
    size_t value_bytes;
    double radius, *times;
    int frames;
    cJSON *attributes; // of the whole store: to write, those beyond the usual ones; or NULL
    Catalog catalog;
    bool is_flat;    // known before its surface is
    bool lacks_area; // as an earlier release began it
    int northward;   // a field that is not stored, and reads as minus u_theta; or 0
    LayerFields held;
    int layer;            // that it is turned to
    Surface *own_surface; // the grid's, in a store that has been opened
} Store;

void store_release(Store *store);
static inline bool store_is_in_si(const Store *store) {
    return units_are_si(store->model, store->radius, store->is_flat);
}

// Reading.
Status store_open(const char *path, Store *store);
// Makes the fields that are read those of a layer, and those that have only one.
void store_turn_to(Store *store, int layer);
// The one that it is turned to, unless the field is in a single layer.
static inline int store_layer_of(const Store *store, int field) {
    return store->catalog.of[field].only_layer ? store->catalog.of[field].only_layer - 1 : store->layer;
}
#define FOR_STORED(layer, field, store)                                                                      \
    for (int(layer) = 0; (layer) < catalog_layers(&(store)->catalog); (layer)++)                             \
        FOR_FIELDS(field, (store)->held.in[layer])
// The density of a layer, in a store that has some.
double store_density(const Store *store, int layer);
Status store_read_times(Store *store, int frames);
Status store_read(const Store *store, int field, int frame, Band rings, double *values);
Status store_read_layer(const Store *store, int field, int layer, int frame, Band rings, double *values);
// The frame at a time, or the last one for NaN. A failure lists the times that there are.
Status store_frame_at(const Store *store, double time, int *frame);
// The date of t = 0, if the case gave one; or else 2000-01-01.
bool store_start_date(const Store *store, Date *date);
// When the means that it holds start; NaN for any other store.
static inline double store_mean_from(const Store *store) {
    return json_number(store->attributes, "mean_from", NAN);
}
// The same for extremes, and for harmonics.
static inline double store_extremes_from(const Store *store) {
    return json_number(store->attributes, "extremes_from", NAN);
}
static inline double store_harmonics_from(const Store *store) {
    return json_number(store->attributes, "harmonics_from", NAN);
}
// Whether a field is one of the times among extremes.
static inline bool store_field_is_time(const Store *store, int field) {
    return field >= FIELD_MAX_TIME && !isnan(store_extremes_from(store));
}
// Any of those three.
static inline double store_span_from(const Store *store) {
    return fmin(store_mean_from(store), fmin(store_extremes_from(store), store_harmonics_from(store)));
}
// Gives the catalog the fields that means or extremes bring.
void store_complete_catalog(Store *store);
// With coasts, a cell is land where the field FIELD_DENSITY is no more than its attribute `dry_depth`.
static inline bool store_has_land(const Store *store) {
    return json_member(store->attributes, "dry_depth") && field_in(store->fields, FIELD_DENSITY);
}
// Like store_read(), but with NaN on land.
Status store_read_wet(const Store *store, int field, int frame, Band rings, double *values);
// As in formulas, `u` is the eastward velocity, unless a field has that name. The first returns -1 if there
// is none. The second turns the store to the layer whose number the name has.
int store_find_field(const Store *store, const char *name, int *layer);
Status store_field_named(Store *store, const char *name, int *field);
// Fails, with a list of the fields that there are.
Status store_refuse_field(const Store *store, const char *name);
// Gives a store the northward velocity as the field `v`, if it has u_theta and nothing of that name.
void store_add_northward(Store *store);

// Writing. The height of a chunk depends on the grid alone, so any number of ranks can write the store.
int store_chunk_rings(Grid grid);
// Writes the coordinates, lists the store's frames, and removes any after them.
Status store_begin(const Store *store);
// Of a chunk that starts at `ring`. `values` has the rings that lie on the grid.
Status store_write_chunk(const Store *store, int field, int layer, int frame, int ring, const void *values);
void store_add_time(Store *store, double time);
// Makes the frames known to readers.
Status store_commit(const Store *store);
// Puts on the disk the chunks of `rings` from a frame on, and with `lists` what readers find them by.
Status store_sync(const Store *store, int first_frame, Band rings, bool lists);
// Removes the store's own files, and leaves any others.
void store_remove(const char *path);

Path store_chunk_path(const Store *store, int field, int layer, int frame, int ring);
