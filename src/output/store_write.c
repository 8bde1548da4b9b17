#include "output/chunk.h"
#include "output/conventions.h"
#include "output/zarr_layout.h"

#include <unistd.h>

#include "method/method.h"

enum { VALUES_PER_CHUNK = 1 << 18 };

int store_chunk_rings(Grid grid) {
    return clamp_int(VALUES_PER_CHUNK / grid.n_phi, 1, grid.n_theta);
}

Path store_chunk_path(const Store *s, int field, int layer, int frame, int ring) {
    return path_of("%s/%s/%d.%d.0", s->path.text, catalog_name(&s->catalog, field, layer).text, frame,
                   ring / s->chunk_rings);
}

Status store_write_chunk(const Store *s, int field, int layer, int frame, int ring, const void *values) {
    size_t n = (size_t)s->grid.n_phi, given = n * (size_t)min_int(s->chunk_rings, s->grid.n_theta - ring);
    return chunk_write(store_chunk_path(s, field, layer, frame, ring).text, values, given,
                       n * (size_t)s->chunk_rings, s->value_bytes);
}

// Describes an array over `count` axes, from `first_axis` on. It takes the attributes.
static void describe_array(const Store *s, cJSON *all, const char *name, int first_axis, int count,
                           cJSON *attributes) {
    int shape[AXIS_COUNT],
        chunks[AXIS_COUNT] = {count == 1 ? TIMES_PER_CHUNK : 1, count == 1 ? s->grid.n_theta : s->chunk_rings,
                              s->grid.n_phi};
    for (int axis = 0; axis < AXIS_COUNT; axis++) shape[axis] = axis_length(s, axis);
    size_t bytes = count == 1 ? sizeof(double) : s->value_bytes;
    cJSON *dimensions = cJSON_AddArrayToObject(attributes, "_ARRAY_DIMENSIONS");
    for (int axis = first_axis; axis < first_axis + count; axis++)
        cJSON_AddItemToArray(dimensions, cJSON_CreateString(coordinate_name(s, axis_coordinate(s, axis))));
    AUTO(text_release) Text others = other_coordinates(s);
    if (count > 1) cJSON_AddStringToObject(attributes, "coordinates", others.data);
    zarr_describe_array(all, name, bytes, shape + first_axis, chunks + first_axis, count, attributes);
}

// The group names them as a coordinate, so that xarray does not list them among the fields.
static void describe_time_bounds(const Store *s, cJSON *all, cJSON *of_group) {
    cJSON *attributes = cJSON_CreateObject();
    cJSON_AddItemToObject(attributes, "_ARRAY_DIMENSIONS",
                          cJSON_CreateStringArray((const char *const[]){"time", "bnds"}, 2));
    zarr_describe_array(all, TIME_BOUNDS, sizeof(double), (const int[]){s->frames, 2}, (const int[]){1, 2}, 2,
                        attributes);
    json_set(of_group, "coordinates", cJSON_CreateString(TIME_BOUNDS));
}

// For each field of a stack, the name of its arrays with # for the layer's number, or else its only layer.
static cJSON *describe_layers(const Store *s) {
    cJSON *names = cJSON_CreateObject();
    FOR_FIELDS(field, s->held.any) {
        const FieldInfo *info = &s->catalog.of[field];
        int stem = (int)strlen(info->name.text) - info->ending;
        cJSON_AddItemToObject(
            names, info->name.text,
            info->only_layer
                ? cJSON_CreateNumber(info->only_layer)
                : cJSON_CreateString(label("%.*s_#%s", stem, info->name.text, info->name.text + stem).text));
    }
    return names;
}

// Every file of metadata, by its path in the store.
static cJSON *describe(const Store *s) {
    cJSON *attributes = store_attributes(s);
    cJSON_AddNumberToObject(attributes, "format",
                            surface_is_region(s->grid.surface) ? STORE_OF_REGION
                            : s->grid.surface                  ? STORE_OF_SURFACE
                                                               : STORE_OF_SPHERE);
    for (const cJSON *own = s->attributes ? s->attributes->child : NULL; own; own = own->next)
        json_set(attributes, own->string, cJSON_Duplicate(own, true));
    cJSON *names = s->catalog.named ? cJSON_AddArrayToObject(attributes, "named_fields") : NULL;
    for (int i = 0; i < s->catalog.named; i++)
        cJSON_AddItemToArray(names, cJSON_CreateString(s->catalog.of[FIELD_NAMED + i].name.text));
    const char *harmonics[FIELD_COUNT + 1];
    catalog_names(&s->catalog, s->held.any & ~BUILT_IN_FIELDS, harmonics);
    if (!isnan(store_harmonics_from(s)))
        cJSON_AddItemToObject(
            attributes, "harmonics",
            cJSON_CreateStringArray(harmonics, field_count(s->held.any & ~BUILT_IN_FIELDS)));
    if (s->catalog.layers) json_set(attributes, "layered_fields", describe_layers(s));
    cJSON *all = zarr_describe_group(attributes);
    if (!isnan(store_span_from(s))) describe_time_bounds(s, all, attributes);
    FOR_COORDINATES(i, s, AXIS_TIME)
        describe_array(s, all, coordinate_name(s, i), coordinate_axis(i), 1, coordinate_attributes(s, i));
    FOR_STORED(layer, field, s) {
        cJSON *own = field_attributes(s, field);
        json_set(own, "long_name", cJSON_CreateString(catalog_long_name(&s->catalog, field, layer).text));
        describe_array(s, all, catalog_name(&s->catalog, field, layer).text, 0, AXIS_COUNT, own);
    }
    return all;
}

static bool follows_time(const cJSON *file) {
    return cJSON_GetArraySize(json_member(file, "shape")) > 1 || strcmp(file->string, "time/.zarray") == 0;
}

static Status write_coordinates(const Store *s) {
    FOR_COORDINATES(i, s, AXIS_LAT) {
        TRY(folder_make(path_of("%s/%s", s->path.text, coordinate_name(s, i)).text));
        size_t count = (size_t)axis_length(s, coordinate_axis(i));
        AUTO_FREE double *values = coordinate_values(s, i);
        TRY(chunk_write(path_of("%s/%s/0", s->path.text, coordinate_name(s, i)).text, values, count, count,
                        sizeof(double)));
    }
    return STATUS_OK;
}

// Removes the frames from `first` on, or for -1 whole arrays.
static void prune_arrays(const char *path, const Catalog *catalog, int first) {
    for (int layer = 0; layer < catalog_layers(catalog); layer++)
        FOR_FIELDS(field, catalog->known) zarr_prune(path, catalog_name(catalog, field, layer).text, first);
}

Status store_begin(const Store *s) {
    TRY(write_coordinates(s));
    TRY(zarr_write_metadata(s->path.text, describe(s), NULL));
    zarr_prune(s->path.text, "time", divide_up(s->frames, TIMES_PER_CHUNK));
    prune_arrays(s->path.text, &s->catalog, s->frames);
    return STATUS_OK;
}

void store_add_time(Store *s, double time) {
    s->times = reallocate(s->times, (size_t)round_up(s->frames + 1, TIMES_PER_CHUNK), sizeof(double));
    s->times[s->frames++] = time;
}

Status store_commit(const Store *s) {
    int chunk = (s->frames - 1) / TIMES_PER_CHUNK, first = chunk * TIMES_PER_CHUNK;
    TRY(chunk_write(path_of("%s/time/%d", s->path.text, chunk).text, s->times + first,
                    (size_t)(s->frames - first), TIMES_PER_CHUNK, sizeof(double)));
    double bounds[] = {store_span_from(s), s->times[s->frames - 1]};
    if (!isnan(*bounds))
        TRY(chunk_write(path_of("%s/" TIME_BOUNDS "/%d.0", s->path.text, s->frames - 1).text, bounds, 2, 2,
                        sizeof(double)));
    return zarr_write_metadata(s->path.text, describe(s), follows_time);
}

Status store_sync(const Store *s, int first_frame, Band rings, bool lists) {
    FOR_STORED(layer, field, s) {
        for (int frame = first_frame; frame < s->frames; frame++)
            for (int ring = rings.first; ring < band_end(rings); ring += s->chunk_rings)
                TRY(file_sync(store_chunk_path(s, field, layer, frame, ring).text));
        TRY(file_sync(path_of("%s/%s", s->path.text, catalog_name(&s->catalog, field, layer).text).text));
    }
    // The metadata and the coordinates are written anew on resuming.
    for (int chunk = first_frame / TIMES_PER_CHUNK; lists && chunk * TIMES_PER_CHUNK < s->frames; chunk++)
        TRY(file_sync(path_of("%s/time/%d", s->path.text, chunk).text));
    return lists ? file_sync(path_of("%s/time", s->path.text).text) : STATUS_OK;
}

void store_remove(const char *path) {
    Store old;
    if (store_open(path, &old) == STATUS_OK) prune_arrays(path, &old.catalog, -1);
    store_release(&old);
    unlink(path_of("%s/.zmetadata", path).text);
    for (int i = 0; i < COORDINATE_COUNT; i++) zarr_prune(path, COORDINATE_NAMES[i], -1);
    zarr_prune(path, OTHER_NAME_OF_AREA, -1);
    zarr_prune(path, "x", -1), zarr_prune(path, "y", -1);
    zarr_prune(path, TIME_BOUNDS, -1);
    for (int model = MODEL_ISOTHERMAL; model <= MODEL_SHALLOW_WATER; model++) {
        catalog_begin(&old.catalog, model, false, 0);
        prune_arrays(path, &old.catalog, -1);
    }
    zarr_prune(path, NULL, -1);
}
