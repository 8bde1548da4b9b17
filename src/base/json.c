#include "base/json.h"

#include "base/files.h"

enum { LARGEST_FILE = 64 << 20 };

const cJSON *json_member(const cJSON *object, const char *name) {
    return cJSON_IsObject(object) ? cJSON_GetObjectItemCaseSensitive(object, name) : NULL;
}

double json_number(const cJSON *object, const char *name, double fallback) {
    const cJSON *item = json_member(object, name);
    return item && cJSON_IsNumber(item) ? item->valuedouble : fallback;
}

const char *json_string(const cJSON *object, const char *name, const char *fallback) {
    const cJSON *item = json_member(object, name);
    return item && cJSON_IsString(item) ? item->valuestring : fallback;
}

bool json_whole(const cJSON *item, double low, double high, long long *value) {
    if (!item || !cJSON_IsNumber(item)) return false;
    double number = item->valuedouble;
    if (!(number >= low && number <= high && number == floor(number))) return false;
    *value = (long long)number;
    return true;
}

void json_set(cJSON *object, const char *name, cJSON *item) {
    if (json_member(object, name))
        cJSON_ReplaceItemInObjectCaseSensitive(object, name, item);
    else
        cJSON_AddItemToObject(object, name, item);
}

static void print_by_library(const cJSON *item, Text *text) {
    char *printed = cJSON_PrintUnformatted(item);
    text_add(text, "%s", printed ? printed : "null");
    cJSON_free(printed);
}

static void print_item(const cJSON *item, int depth, Text *text) {
    if (cJSON_IsNumber(item)) {
        text_add(text, "%s", isfinite(item->valuedouble) ? label_exact(item->valuedouble).text : "null");
        return;
    }
    if (!item->child) {
        print_by_library(item, text);
        return;
    }
    bool is_object = cJSON_IsObject(item);
    text_add(text, is_object ? "{" : "[");
    for (const cJSON *child = item->child; child; child = child->next) {
        if (is_object) {
            text_add(text, "\n%*s", 2 * depth + 2, "");
            print_by_library(&(cJSON){.type = cJSON_String, .valuestring = child->string}, text);
            text_add(text, ": ");
        }
        print_item(child, depth + 1, text);
        if (child->next) text_add(text, is_object ? "," : ", ");
    }
    if (is_object) text_add(text, "\n%*s", 2 * depth, "");
    text_add(text, is_object ? "}" : "]");
}

void json_print(const cJSON *json, Text *text) {
    print_item(json, 0, text);
}

Status json_read(const char *path, cJSON **json) {
    AUTO(text_release) Text content = {0};
    TRY(file_read(path, LARGEST_FILE, &content));
    *json = cJSON_ParseWithLength(content.data, content.length);
    REQUIRE(*json, STATUS_FILE, "%s is damaged: it is not JSON", path);
    return STATUS_OK;
}

static Status write_with(Status (*write)(const char *, const void *, size_t), const char *path, cJSON *json) {
    AUTO(text_release) Text text = {0};
    json_print(json, &text);
    text_add(&text, "\n");
    Status status = write(path, text.data, text.length);
    cJSON_Delete(json);
    return status;
}

Status json_write(const char *path, cJSON *json) {
    return write_with(file_replace, path, json);
}

Status json_write_synced(const char *path, cJSON *json) {
    return write_with(file_replace_synced, path, json);
}
