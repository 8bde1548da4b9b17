#include "output/zarr_layout.h"

#include "base/files.h"

cJSON *zarr_describe_group(cJSON *attributes) {
    cJSON *all = cJSON_CreateObject();
    cJSON_AddNumberToObject(cJSON_AddObjectToObject(all, ".zgroup"), "zarr_format", 2);
    cJSON_AddItemToObject(all, ".zattrs", attributes);
    return all;
}

void zarr_describe_array(cJSON *all, const char *name, size_t bytes, const int *shape, const int *chunks,
                         int axes, cJSON *attributes) {
    AUTO(text_release) Text fixed = {0};
    text_add(&fixed,
             "{\"zarr_format\": 2, \"dtype\": \"<f%zu\", \"order\": \"C\", \"fill_value\": \"NaN\", "
             "\"compressor\": "
             "{\"id\": \"zlib\", \"level\": 1}, \"filters\": [{\"id\": \"shuffle\", \"elementsize\": %zu}]}",
             bytes, bytes);
    cJSON *array = cJSON_Parse(fixed.data);
    cJSON_AddItemToObject(array, "shape", cJSON_CreateIntArray(shape, axes));
    cJSON_AddItemToObject(array, "chunks", cJSON_CreateIntArray(chunks, axes));
    cJSON_AddItemToObject(all, path_of("%s/.zarray", name).text, array);
    cJSON_AddItemToObject(all, path_of("%s/.zattrs", name).text, attributes);
}

Status zarr_write_metadata(const char *store, cJSON *all, bool (*is_wanted)(const cJSON *file)) {
    AUTO_JSON cJSON *consolidated = cJSON_CreateObject();
    cJSON_AddNumberToObject(consolidated, "zarr_consolidated_format", 1);
    cJSON_AddItemToObject(consolidated, "metadata", all);
    for (const cJSON *file = all->child; file; file = file->next) {
        Path path = path_in(store, file->string);
        if (!is_wanted) TRY(folder_make(path_folder(path.text).text));
        if (!is_wanted || is_wanted(file)) TRY(json_write(path.text, cJSON_Duplicate(file, true)));
    }
    return json_write(path_in(store, ".zmetadata").text, cJSON_Duplicate(consolidated, true));
}

// Whether a file is a chunk whose first index is `*first` or more, or a draft of ours. -1 takes the metadata
// too.
static bool is_stale(const char *name, const void *first) {
    static const char *const metadata[] = {".zarray", ".zattrs", ".zgroup", ".zmetadata", NULL};
    bool is_draft = has_ending(name, DRAFT_ENDING);
    Label stem = label("%.*s", (int)(strlen(name) - (is_draft ? strlen(DRAFT_ENDING) : 0)), name);
    int from = is_draft ? -1 : *(const int *)first;
    if (word_index(stem.text, metadata) >= 0) return from < 0;
    return stem.text[0] != '.' && !stem.text[strspn(stem.text, "0123456789.")] &&
           strtol(stem.text, NULL, 10) >= from;
}

void zarr_prune(const char *store, const char *name, int first) {
    folder_prune(name ? path_in(store, name).text : store, is_stale, &first);
}
