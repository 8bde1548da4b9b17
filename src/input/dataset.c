#include "input/dataset.h"

Status dataset_open(const char *path, Dataset *d) {
    *d = (Dataset){path_of("%s", path)};
    if (folder_exists(path)) return zarr_open(d);
    if (is_esri_ascii(path)) return esri_open(d);
    TRY(netcdf_open(d));
    return gmt_unfold(d);
}

bool is_netcdf(const char *path) {
    Label start = file_start(path);
    return (strncmp(start.text, "CDF", 3) == 0 && start.text[3] < ' ') ||
           strncmp(start.text, "\211HDF", 4) == 0;
}

Array array_described(const char *name, const char *attributes) {
    return (Array){copy_string(name), .attributes = cJSON_Parse(attributes), .unwritten = NAN};
}

void array_release(Array *a) {
    free(a->name);
    cJSON_Delete(a->attributes);
    cJSON_Delete(a->layout);
}

void dataset_release(Dataset *d) {
    if (d->close) d->close(d);
    for (Array *a = d->arrays; a && a < d->arrays + d->count; a++) array_release(a);
    free(d->arrays);
    if (d->raster) free(d->raster->values);
    free(d->raster);
    *d = (Dataset){0};
}

const char *without_group(const char *name) {
    const char *slash = strrchr(name, '/');
    return slash ? slash + 1 : name;
}

static const Array *with_whole_name(const Dataset *d, const char *name) {
    for (int i = 0; i < d->count; i++)
        if (strcmp(d->arrays[i].name, name + (*name == '/')) == 0) return &d->arrays[i];
    return NULL;
}

const Array *dataset_find(const Dataset *d, const char *name) {
    const Array *whole = with_whole_name(d, name), *found = NULL;
    int count = 0;
    for (int i = 0; i < d->count; i++)
        if (strcmp(without_group(d->arrays[i].name), name) == 0 && !count++) found = &d->arrays[i];
    return whole ? whole : count == 1 ? found : NULL;
}

const Array *dataset_find_from(const Dataset *d, const Array *array, const char *name) {
    for (int length = (int)strlen(array->name); length >= 0; length--) {
        if (length > 0 && array->name[length - 1] != '/') continue;
        const Array *found = with_whole_name(d, path_of("%.*s%s", length, array->name, name).text);
        if (found) return found;
    }
    return NULL;
}

Array *dataset_add(Dataset *d, const char *name) {
    d->arrays = reallocate(d->arrays, (size_t)d->count + 1, sizeof(Array));
    d->arrays[d->count] = (Array){copy_string(name), .unwritten = NAN};
    return &d->arrays[d->count++];
}

const char *array_text(const Array *a, const char *attribute) {
    return json_string(a ? a->attributes : NULL, attribute, "");
}

int array_numbers(const Array *a, const char *attribute, double *numbers, int most) {
    const cJSON *all = json_member(a->attributes, attribute);
    int count = 0;
    for (const cJSON *item = cJSON_IsArray(all) ? all->child : all; item && count < most;
         item = item == all ? NULL : item->next) {
        char *end = NULL;
        // Some files have their numbers as texts.
        double value = cJSON_IsString(item) ? strtod(item->valuestring, &end) : item->valuedouble;
        if (cJSON_IsNumber(item) || (end && end > item->valuestring)) numbers[count++] = value;
    }
    return count;
}
