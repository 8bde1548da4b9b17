#include "output/particle_store.h"

#include "case/case.h"
#include "formula/graph.h"
#include "output/chunk.h"
#include "output/zarr_layout.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static void describe_array(cJSON *all, const FieldInfo *info, size_t bytes, const int *shape, int axes) {
    static const char *const dimensions[] = {"time", "particle"};
    cJSON *attributes = cJSON_CreateObject();
    cJSON_AddStringToObject(attributes, "long_name", info->long_name.text);
    if (*info->unit.text) cJSON_AddStringToObject(attributes, "units", info->unit.text);
    cJSON_AddItemToObject(attributes, "_ARRAY_DIMENSIONS", cJSON_CreateStringArray(dimensions, axes));
    zarr_describe_array(all, info->name.text, bytes, shape, (const int[]){1, shape[1]}, axes, attributes);
}

static Status write_metadata(const ParticleStore *s, int frames) {
    const int shape[] = {frames, s->particles};
    cJSON *all = zarr_describe_group(cJSON_CreateObject());
    describe_array(all, &(FieldInfo){{"time"}, {"time"}, label("%s", s->is_in_si ? "s" : "")}, sizeof(double),
                   shape, 1);
    for (int i = 0; i < s->arrays; i++) describe_array(all, &s->of[i], s->value_bytes, shape, 2);
    return zarr_write_metadata(s->path.text, all, NULL);
}

Status particle_store_begin(const ParticleStore *s, int frames) {
    TRY(write_metadata(s, frames));
    zarr_prune(s->path.text, "time", frames);
    for (int i = 0; i < s->arrays; i++) zarr_prune(s->path.text, s->of[i].name.text, frames);
    return STATUS_OK;
}

static Status write_row(const char *path, const double *values, size_t count, size_t bytes) {
    void *converted = allocate(count, bytes);
    for (size_t i = 0; i < count; i++) value_set(converted, i, bytes, values[i]);
    Status status = chunk_write(path, converted, count, count, bytes);
    free(converted);
    return status == STATUS_OK ? file_sync(path) : status;
}

Status particle_store_add(const ParticleStore *s, int frame, double time, double *const *rows) {
    TRY(write_row(path_of("%s/time/%d", s->path.text, frame).text, &time, 1, sizeof time));
    for (int i = 0; i < s->arrays; i++)
        TRY(write_row(path_of("%s/%s/%d.0", s->path.text, s->of[i].name.text, frame).text, rows[i],
                      (size_t)s->particles, s->value_bytes));
    return write_metadata(s, frame + 1);
}

void particle_store_remove(const char *path) {
    cJSON *all = NULL;
    if (json_read(path_in(path, ".zmetadata").text, &all) != STATUS_OK) return;
    const cJSON *files = json_member(all, "metadata");
    for (const cJSON *file = files ? files->child : NULL; file && file->string; file = file->next)
        if (name_length(file->string) && strcmp(file->string + name_length(file->string), "/.zarray") == 0)
            zarr_prune(path, path_folder(file->string).text, -1);
    cJSON_Delete(all);
    zarr_prune(path, NULL, -1);
}

static Status find_frame(const char *path, int frames, double time, int *nearest) {
    double least = INFINITY, own;
    for (int frame = 0; frame < frames; frame++) {
        TRY(chunk_read(path_of("%s/time/%d", path, frame).text, 1, sizeof own, 0, 1, &own));
        if (fabs(own - time) < least) least = fabs(own - time), *nearest = frame;
    }
    return STATUS_OK;
}

Status particle_store_read(const char *path, const char *array, double time, double **values, int *count) {
    cJSON *json;
    TRY(json_read(path_of("%s/%s/.zarray", path, array).text, &json));
    long long frames = 0, particles = 0;
    bool is_whole =
        json_whole(cJSON_GetArrayItem(json_member(json, "shape"), 0), 1, MOST_FRAMES, &frames) &&
        json_whole(cJSON_GetArrayItem(json_member(json, "shape"), 1), 1, MOST_PARTICLES, &particles);
    size_t bytes = strcmp(json_string(json, "dtype", ""), "<f4") == 0 ? sizeof(float) : sizeof(double);
    cJSON_Delete(json);
    REQUIRE(is_whole, STATUS_FILE, "%s has no particles yet, or is damaged", path);
    int frame = 0;
    TRY(find_frame(path, (int)frames, time, &frame));
    *values = NEW(double, *count = (int)particles);
    return chunk_read(path_of("%s/%s/%d.0", path, array, frame).text, (size_t)particles, bytes, 0,
                      (size_t)particles, *values);
}
