#include "output/particle_store.h"

#include "case/case.h"
#include "formula/graph.h"
#include "output/chunk.h"
#include "output/zarr_layout.h"

#define IDENTITY "particle"

static cJSON *attributes_of(const FieldInfo *info, const char *const *dimensions, int axes) {
    cJSON *attributes = cJSON_CreateObject();
    cJSON_AddStringToObject(attributes, "long_name", info->long_name.text);
    if (*info->unit.text) cJSON_AddStringToObject(attributes, "units", info->unit.text);
    cJSON_AddItemToObject(attributes, "_ARRAY_DIMENSIONS", cJSON_CreateStringArray(dimensions, axes));
    return attributes;
}

static void describe_axes(const ParticleStore *s, int frames, cJSON *all) {
    cJSON *of_time = attributes_of(&(FieldInfo){.long_name = {"time"}, label("%s", s->is_in_si ? "s" : "")},
                                   (const char *const[]){"time"}, 1),
          *of_identity = attributes_of(&(FieldInfo){.long_name = {"number of the particle"}},
                                       (const char *const[]){IDENTITY}, 1);
    cJSON_AddStringToObject(of_time, "axis", "T");
    cJSON_AddStringToObject(of_identity, "cf_role", "trajectory_id");
    zarr_describe_array(all, "time", sizeof(double), &frames, &(int){1}, 1, of_time);
    zarr_describe_array(all, IDENTITY, sizeof(int32_t), &s->particles, &s->particles, 1, of_identity);
    cJSON *layout = cJSON_GetObjectItem(all, IDENTITY "/.zarray");
    json_set(layout, "dtype", cJSON_CreateString("<i4"));
    json_set(layout, "fill_value", cJSON_CreateNull());
}

// As the CF conventions lay out trajectories. The first two arrays are the latitude and the longitude.
static Status write_metadata(const ParticleStore *s, int frames) {
    cJSON *of_group = cJSON_CreateObject(), *all = zarr_describe_group(of_group);
    cJSON_AddStringToObject(of_group, "Conventions", "CF-1.8");
    cJSON_AddStringToObject(of_group, "featureType", "trajectory");
    describe_axes(s, frames, all);
    for (int i = 0; i < s->arrays; i++) {
        cJSON *attributes = attributes_of(&s->of[i], (const char *const[]){"time", IDENTITY}, 2);
        cJSON_AddStringToObject(attributes, i < 2 ? "standard_name" : "coordinates",
                                i < 2 ? s->of[i].long_name.text
                                      : label("time %s %s", s->of[0].name.text, s->of[1].name.text).text);
        zarr_describe_array(all, s->of[i].name.text, s->value_bytes, (const int[]){frames, s->particles},
                            (const int[]){1, s->particles}, 2, attributes);
    }
    return zarr_write_metadata(s->path.text, all, NULL);
}

static Status write_identities(const ParticleStore *s) {
    AUTO_FREE int32_t *numbers = NEW(int32_t, s->particles);
    for (int i = 0; i < s->particles; i++) numbers[i] = i;
    return chunk_write(path_of("%s/" IDENTITY "/0", s->path.text).text, numbers, (size_t)s->particles,
                       (size_t)s->particles, sizeof *numbers);
}

Status particle_store_begin(const ParticleStore *s, int frames) {
    TRY(write_metadata(s, frames));
    TRY(write_identities(s));
    zarr_prune(s->path.text, "time", frames);
    for (int i = 0; i < s->arrays; i++) zarr_prune(s->path.text, s->of[i].name.text, frames);
    return STATUS_OK;
}

static Status write_row(const char *path, const double *values, size_t count, size_t bytes) {
    AUTO_FREE void *converted = allocate(count, bytes);
    for (size_t i = 0; i < count; i++) value_set(converted, i, bytes, values[i]);
    TRY(chunk_write(path, converted, count, count, bytes));
    return file_sync(path);
}

Status particle_store_add(const ParticleStore *s, int frame, double time, double *const *rows) {
    TRY(write_row(path_of("%s/time/%d", s->path.text, frame).text, &time, 1, sizeof time));
    for (int i = 0; i < s->arrays; i++)
        TRY(write_row(path_of("%s/%s/%d.0", s->path.text, s->of[i].name.text, frame).text, rows[i],
                      (size_t)s->particles, s->value_bytes));
    return write_metadata(s, frame + 1);
}

void particle_store_remove(const char *path) {
    AUTO_JSON cJSON *all = NULL;
    if (json_read(path_in(path, ".zmetadata").text, &all) != STATUS_OK) return;
    const cJSON *files = json_member(all, "metadata");
    for (const cJSON *file = files ? files->child : NULL; file && file->string; file = file->next)
        if (name_length(file->string) && strcmp(file->string + name_length(file->string), "/.zarray") == 0)
            zarr_prune(path, path_folder(file->string).text, -1);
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
    AUTO_JSON cJSON *json = NULL;
    TRY(json_read(path_of("%s/%s/.zarray", path, array).text, &json));
    long long frames = 0, particles = 0;
    bool is_whole =
        json_whole(cJSON_GetArrayItem(json_member(json, "shape"), 0), 1, MOST_FRAMES, &frames) &&
        json_whole(cJSON_GetArrayItem(json_member(json, "shape"), 1), 1, MOST_PARTICLES, &particles);
    size_t bytes = strcmp(json_string(json, "dtype", ""), "<f4") == 0 ? sizeof(float) : sizeof(double);
    REQUIRE(is_whole, STATUS_FILE, "%s has no particles yet, or is damaged", path);
    int frame = 0;
    TRY(find_frame(path, (int)frames, time, &frame));
    *values = NEW(double, *count = (int)particles);
    return chunk_read(path_of("%s/%s/%d.0", path, array, frame).text, (size_t)particles, bytes, 0,
                      (size_t)particles, *values);
}
