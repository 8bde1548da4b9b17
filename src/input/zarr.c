// A dataset from a Zarr store of version 2 or 3, with its dimensions named as xarray names them.
#include "input/zarr_chunk.h"

#include <dirent.h>

#define LARGEST_CHUNK 1e9
enum { DEEPEST_GROUP = 16 };

bool is_zarr(const char *path) {
    return file_exists(path_of("%s/.zgroup", path).text) || file_exists(path_of("%s/zarr.json", path).text);
}

// Python writes a bare NaN or Infinity, which JSON does not have.
static cJSON *read_metadata(const Dataset *d, const char *array, const char *name) {
    AUTO(text_release) Text raw = {0}, text = {0};
    file_read(path_of("%s/%s/%s", d->path.text, array, name).text, 1 << 24, &raw);
    bool is_quoted = false;
    for (const char *at = text_string(&raw); *at; at++) {
        int length = is_quoted ? 0 : strncmp(at, "NaN", 3) == 0 ? 3 : strncmp(at, "Infinity", 8) == 0 ? 8 : 0;
        is_quoted ^= *at == '"';
        if (length) text_add(&text, "%s", length == 3 ? "null" : "1e999");
        if (!length) text_append(&text, at, *at == '\\' && at[1] ? 2 : 1);
        at += length ? length - 1 : *at == '\\' && at[1];
    }
    return cJSON_Parse(text_string(&text));
}

static bool take_shape(Array *a, const cJSON *shape, const cJSON *chunks, const cJSON *names) {
    double values = 1;
    if (!cJSON_IsArray(shape) || !cJSON_IsArray(chunks) || cJSON_GetArraySize(shape) > MOST_RANK)
        return false;
    for (int i = 0; i < cJSON_GetArraySize(shape); i++, a->rank++) {
        long long length, chunk;
        if (!json_whole(cJSON_GetArrayItem(shape, i), 0, 1e12, &length) ||
            !json_whole(cJSON_GetArrayItem(chunks, i), 1, LARGEST_CHUNK, &chunk))
            return false;
        const char *name = cJSON_GetStringValue(cJSON_GetArrayItem(names, i));
        a->shape[i] = (size_t)length;
        a->dimensions[i] = label("%s", name ? name : "");
        values *= (double)chunk;
    }
    cJSON_AddItemToObject(a->layout, "chunks", cJSON_Duplicate(chunks, true));
    return values <= LARGEST_CHUNK;
}

static void take_type(Array *a, char kind, long bytes) {
    if (kind == 'b' && bytes == 1) kind = 'u';
    bool is_known = (kind == 'f' && (bytes == 2 || bytes == 4 || bytes == 8)) ||
                    ((kind == 'i' || kind == 'u') && (bytes == 1 || bytes == 2 || bytes == 4 || bytes == 8));
    a->kind = (char)(is_known ? kind : 0);
    a->bytes = is_known ? (int)bytes : 1;
}

// A store lists its codecs in the order of encoding, and we keep them in the order of decoding.
static void add_codec(Array *a, const char *name, const cJSON *settings) {
    if (strncmp(name, "numcodecs.", 10) == 0) name += 10;
    if (strcmp(name, "shuffle") == 0 && json_number(settings, "elementsize", 4) != a->bytes)
        name = "shuffle of another size";
    cJSON *codecs = cJSON_GetObjectItem(a->layout, "codecs"), *all = cJSON_CreateArray();
    cJSON_AddItemToArray(all, cJSON_CreateString(name));
    while (codecs->child) cJSON_AddItemToArray(all, cJSON_DetachItemFromArray(codecs, 0));
    json_set(a->layout, "codecs", all);
}

static void take_fill(Array *a, const cJSON *fill) {
    cJSON_AddNumberToObject(a->layout, "fill",
                            cJSON_IsString(fill)   ? NAN
                            : cJSON_IsNumber(fill) ? fill->valuedouble
                                                   : cJSON_IsTrue(fill));
}

static bool take_version_2(const Dataset *d, Array *a, const cJSON *json) {
    const char *type = json_string(json, "dtype", "");
    const cJSON *fill = json_member(json, "fill_value"), *compressor = json_member(json, "compressor"),
                *filters = json_member(json, "filters"), *filter;
    a->attributes = read_metadata(d, a->name, ".zattrs");
    if (strlen(type) == 3) take_type(a, type[1], type[2] - '0');
    if (strcmp(json_string(json, "order", "C"), "C") != 0) add_codec(a, "transpose", NULL);
    cJSON_ArrayForEach(filter, filters) add_codec(a, json_string(filter, "id", ""), filter);
    if (cJSON_IsObject(compressor)) add_codec(a, json_string(compressor, "id", ""), compressor);
    cJSON_AddBoolToObject(a->layout, "big", *type == '>');
    cJSON_AddStringToObject(a->layout, "separator", json_string(json, "dimension_separator", "."));
    take_fill(a, fill);
    if (cJSON_IsNumber(fill) && cJSON_IsObject(a->attributes))
        json_set(a->attributes, "_FillValue", cJSON_Duplicate(fill, true));
    return take_shape(a, json_member(json, "shape"), json_member(json, "chunks"),
                      json_member(a->attributes, "_ARRAY_DIMENSIONS"));
}

// In version 3, xarray gives a real array's mark of missing values as the eight bytes of a double in base 64.
static void decode_mark(Array *a) {
    static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    const char *text = array_text(a, "_FillValue");
    unsigned char bytes[8] = {0};
    if (strspn(text, digits) != 11) return;
    for (unsigned bit = 0; bit < 64; bit++)
        bytes[bit / 8] |= ((unsigned)(strchr(digits, text[bit / 6]) - digits) >> (5 - bit % 6) & 1U)
                          << (7 - bit % 8);
    json_set(a->attributes, "_FillValue", cJSON_CreateNumber(number_in_bytes(bytes, 'f', 8)));
}

// A shard is a file of several chunks, with an index of them. Returns whether its shape fits theirs.
static bool take_shards(Array *a, const cJSON *shape, const cJSON *settings) {
    cJSON *counts = cJSON_AddArrayToObject(a->layout, "chunks_in_shard");
    const cJSON *codecs = json_member(settings, "index_codecs"), *codec;
    cJSON_AddBoolToObject(a->layout, "index_first",
                          strcmp(json_string(settings, "index_location", ""), "start") == 0);
    cJSON_ArrayForEach(codec, codecs) {
        const char *name = json_string(codec, "name", "");
        if (strcmp(name, "crc32c") == 0)
            cJSON_AddTrueToObject(a->layout, "index_has_sum");
        else if (strcmp(name, "bytes") != 0 ||
                 strcmp(json_string(json_member(codec, "configuration"), "endian", ""), "big") == 0)
            add_codec(a, label("%s for the index of a shard", name).text, NULL);
    }
    double total = 1;
    for (int i = 0; i < a->rank; i++) {
        double count = cJSON_GetNumberValue(cJSON_GetArrayItem(shape, i)) /
                       cJSON_GetArrayItem(json_member(a->layout, "chunks"), i)->valuedouble;
        if (!(count >= 1 && count == floor(count) && (total *= count) < LARGEST_CHUNK / 100)) return false;
        cJSON_AddItemToArray(counts, cJSON_CreateNumber(count));
    }
    return true;
}

static bool take_version_3(Array *a, const cJSON *json) {
    const char *type = json_string(json, "data_type", "");
    const cJSON *codecs = json_member(json, "codecs"), *keys = json_member(json, "chunk_key_encoding"),
                *codec;
    bool is_old = strcmp(json_string(keys, "name", ""), "v2") == 0;
    a->attributes = cJSON_Duplicate(json_member(json, "attributes"), true);
    const cJSON *shape =
                    json_member(json_member(json_member(json, "chunk_grid"), "configuration"), "chunk_shape"),
                *first = cJSON_GetArraySize(codecs) == 1 ? codecs->child : NULL;
    const cJSON *shards = strcmp(json_string(first, "name", ""), "sharding_indexed") == 0
                              ? json_member(first, "configuration")
                              : NULL;
    if (shards) codecs = json_member(shards, "codecs");
    take_type(a, *type,
              strcmp(type, "bool") == 0 ? 1 : strtol(type + strcspn(type, "0123456789"), NULL, 10) / 8);
    cJSON_ArrayForEach(codec, codecs) {
        const cJSON *settings = json_member(codec, "configuration");
        if (strcmp(json_string(codec, "name", ""), "bytes") == 0)
            cJSON_AddBoolToObject(a->layout, "big", strcmp(json_string(settings, "endian", ""), "big") == 0);
        else
            add_codec(a, json_string(codec, "name", ""), settings);
    }
    if (!is_old) cJSON_AddStringToObject(a->layout, "prefix", "c");
    cJSON_AddStringToObject(a->layout, "separator",
                            json_string(json_member(keys, "configuration"), "separator", is_old ? "." : "/"));
    take_fill(a, json_member(json, "fill_value"));
    decode_mark(a);
    return take_shape(a, json_member(json, "shape"), shards ? json_member(shards, "chunk_shape") : shape,
                      json_member(json, "dimension_names")) &&
           (!shards || take_shards(a, shape, shards));
}

// Returns whether the name is that of an array.
static bool take_array(Dataset *d, const char *name) {
    cJSON *old = read_metadata(d, name, ".zarray");
    AUTO_JSON cJSON *json = old ? old : read_metadata(d, name, "zarr.json");
    bool is_array = json_member(json, "shape") != NULL;
    if (is_array) {
        Array *a = dataset_add(d, name);
        a->layout = cJSON_CreateObject();
        cJSON_AddArrayToObject(a->layout, "codecs");
        if (!(old ? take_version_2(d, a, json) : take_version_3(a, json))) a->kind = 0, a->rank = 0;
    }
    return is_array;
}

// `group` is empty, or ends in a slash. Its own arrays come before those of its groups.
static Status take_group(Dataset *d, const char *group, int depth) {
    struct dirent **entries;
    Path folder = path_of("%s/%s", d->path.text, group);
    int count = scandir(folder.text, &entries, NULL, alphasort);
    if (count < 0) return file_failure("read", folder.text);
    AUTO(string_list_release) StringList others = {0};
    for (int i = 0; i < count; i++) {
        Path name = path_of("%s%s", group, entries[i]->d_name);
        if (entries[i]->d_name[0] != '.' && !take_array(d, name.text)) string_list_add(&others, name.text);
        free(entries[i]);
    }
    free((void *)entries);
    for (int i = 0; i < others.count && depth < DEEPEST_GROUP; i++)
        if (is_zarr(path_in(d->path.text, others.items[i]).text))
            TRY(take_group(d, path_of("%s/", others.items[i]).text, depth + 1));
    return STATUS_OK;
}

// A dimension belongs to the nearest group that has a coordinate for it, or else to the array's own.
static void place_dimensions(const Dataset *d, Array *a) {
    for (Label *name = a->dimensions; name < a->dimensions + a->rank; name++) {
        const Array *coordinate = dataset_find_from(d, a, name->text);
        *name = coordinate ? label("%s", coordinate->name)
                           : label("%.*s%s", (int)(without_group(a->name) - a->name), a->name, name->text);
    }
}

Status zarr_open(Dataset *d) {
    REQUIRE(is_zarr(d->path.text), STATUS_INPUT,
            "%s is a folder, but neither a run directory nor a Zarr store", d->path.text);
    TRY(take_group(d, "", 0));
    for (int i = 0; i < d->count; i++) place_dimensions(d, &d->arrays[i]);
    d->read = zarr_read_box;
    return STATUS_OK;
}
