// From a JSON tree and settings to one value per key.
#include "case/keys.h"
#include "case/lenient_json.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

Draft draft_new(void) {
    return (Draft){NEW(cJSON *, KEY_COUNT), NEW(bool, KEY_COUNT), cJSON_CreateArray()};
}

void draft_release(Draft *draft) {
    for (int i = 0; i < KEY_COUNT; i++) cJSON_Delete(draft->values[i]);
    free(draft->values);
    free(draft->is_setting);
    cJSON_Delete(draft->added_defines);
}

static cJSON *defines_of(Draft *draft) {
    cJSON **slot = draft_slot(draft, "define");
    if (!*slot) *slot = cJSON_CreateObject();
    return *slot;
}

static Status read_value(Draft *draft, const char *path, const cJSON *value);

static Status read_members(Draft *draft, const char *section, const cJSON *object) {
    for (const cJSON *item = object->child; item; item = item->next) {
        Label path = label("%s%s%s", section, *section ? "." : "", item->string);
        // Unknown keys end this loop, so it stays short.
        for (const cJSON *earlier = object->child; earlier != item; earlier = earlier->next)
            REQUIRE(strcasecmp(earlier->string, item->string) != 0 ||
                        strncasecmp(path.text, "define.", 7) == 0,
                    STATUS_INPUT, "%s: duplicate key, given twice", path.text);
        TRY(read_value(draft, path.text, item));
        REQUIRE(item == object->child || strncasecmp(path.text, "define.", 7) != 0 ||
                    cJSON_GetArraySize(defines_of(draft)) < 1000,
                STATUS_INPUT, "write this many names inside one \"define\" object");
    }
    return STATUS_OK;
}

static Status read_value(Draft *draft, const char *path, const cJSON *value) {
    if (strncasecmp(path, "define.", 7) == 0) {
        cJSON_AddItemToObject(defines_of(draft), path + 7, cJSON_Duplicate(value, true));
        return STATUS_OK;
    }
    const Key *key = key_named(path);
    if (!key && !is_section(path)) return unknown_key(path);
    if (cJSON_IsNull(value)) return STATUS_OK;
    if (cJSON_IsObject(value) && is_section(path)) return read_members(draft, path, value);
    if (!key && cJSON_IsString(value) && strcasecmp(value->valuestring, "none") == 0) return STATUS_OK;
    REQUIRE(key, STATUS_INPUT, "%s: must be an object of keys, in braces", path);
    REQUIRE(key->type != KEY_DEFINES || cJSON_IsObject(value), STATUS_INPUT,
            "define: must be an object of names, in braces");
    REQUIRE(!draft->values[key - KEYS], STATUS_INPUT, "%s: duplicate key, given twice", key->path);
    draft->values[key - KEYS] = cJSON_Duplicate(value, true);
    return STATUS_OK;
}

Status draft_read(Draft *draft, const cJSON *json) {
    REQUIRE(cJSON_IsObject(json), STATUS_INPUT, "a case must be a JSON object, in braces");
    return read_members(draft, "", json);
}

static bool is_other_way(const Key *key, const Key *other) {
    return key && other && key->same_as && key_named(key->same_as) == other;
}

// A setting replaces its key, the file's other way to set it, all that is within it, and a word that stood
// for its section.
static void forget(Draft *draft, const char *path) {
    const Key *set = key_named(path);
    for (int i = 0; i < KEY_COUNT; i++) {
        const Key *key = &KEYS[i];
        bool contains = key->type == KEY_WORD && set && key_is_within(set, key->path);
        bool is_same =
            key == set || (!draft->is_setting[i] && (is_other_way(key, set) || is_other_way(set, key)));
        draft->is_setting[i] |= key == set;
        if (!is_same && !key_is_within(key, path) && !contains) continue;
        cJSON_Delete(draft->values[i]);
        draft->values[i] = NULL;
    }
}

static Status set_value(Draft *draft, const char *path, const cJSON *value) {
    if (strncasecmp(path, "define.", 7) == 0) {
        cJSON *defines = defines_of(draft);
        if (!json_member(defines, path + 7))
            cJSON_AddItemToArray(draft->added_defines, cJSON_CreateString(path + 7));
        if (cJSON_IsNull(value))
            cJSON_DeleteItemFromObjectCaseSensitive(defines, path + 7);
        else
            json_set(defines, path + 7, cJSON_Duplicate(value, true));
        return STATUS_OK;
    }
    forget(draft, path);
    return read_value(draft, path, value);
}

Status draft_apply(Draft *draft, const char *setting) {
    const char *equals = strchr(setting, '=');
    REQUIRE(equals, STATUS_INPUT, "a setting is KEY=VALUE, such as grid.n_theta=64, not '%.80s'", setting);
    Label path = label("%.*s", (int)(equals - setting), setting);
    Text text = {0};
    decode_text(equals + 1, strlen(equals + 1), &text);
    cJSON *value = NULL;
    Status status = STATUS_OK;
    const Key *key = key_named(path.text);
    if (text.length && strchr("[{", text.data[0]) && !(key && key->type == KEY_TEXT))
        status = lenient_json_parse(text.data, text.length, &value);
    else
        value = cJSON_ParseWithOpts(text.data, NULL, true);
    bool is_text = key && (key->type == KEY_TEXT
                               ? !cJSON_IsString(value) && !cJSON_IsNull(value)
                               : status != STATUS_OK && (key->type == KEY_TIMES || key->type == KEY_FIELDS));
    if (is_text || (!value && status == STATUS_OK)) {
        cJSON_Delete(value);
        value = cJSON_CreateString(text.data);
        status = STATUS_OK;
    }
    status = status == STATUS_OK ? set_value(draft, path.text, value)
                                 : FAIL(status, "%s: %s", path.text, failure_message());
    cJSON_Delete(value);
    text_release(&text);
    return status;
}
