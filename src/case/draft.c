// From a JSON tree and settings to one value per key.
#include "base/lenient_json.h"
#include "case/keys.h"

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

bool draft_has_section(const Draft *draft, const char *section) {
    for (int i = 0; i < KEY_COUNT; i++)
        if (draft->values[i] && key_is_within(&KEYS[i], section)) return true;
    return false;
}

static cJSON *members_of(Draft *draft, const Key *key) {
    cJSON **slot = &draft->values[key - KEYS];
    if (!*slot) *slot = cJSON_CreateObject();
    return *slot;
}

// A name that is given twice stays so, for its key's reader to refuse. A setting replaces it.
static void put_member(Draft *draft, const Key *key, const char *rest, const cJSON *value, bool replaces) {
    cJSON *parent = members_of(draft, key);
    const char *dot = key->members ? strchr(rest, '.') : NULL;
    if (dot) {
        Label name = label("%.*s", (int)(dot - rest), rest);
        cJSON *member = cJSON_GetObjectItemCaseSensitive(parent, name.text);
        parent = member ? named_expanded(key, parent, member) : cJSON_AddObjectToObject(parent, name.text);
        rest = dot + 1;
    }
    for (const char *next; dot && key->type == KEY_NESTS && (next = strchr(rest, '.')); rest = next + 1) {
        Label name = label("%.*s", (int)(next - rest), rest);
        if (!cJSON_IsObject(cJSON_GetObjectItemCaseSensitive(parent, name.text)))
            json_set(parent, name.text, cJSON_CreateObject());
        parent = cJSON_GetObjectItemCaseSensitive(parent, name.text);
    }
    for (const Key *inner = key->members; dot && inner->path; inner++) {
        if ((inner->type != KEY_SELECTION && inner->type != KEY_RECORD) ||
            !key_is_within(&(Key){rest}, inner->path))
            continue;
        if (!cJSON_IsObject(cJSON_GetObjectItem(parent, inner->path)))
            json_set(parent, inner->path, cJSON_CreateObject());
        parent = cJSON_GetObjectItem(parent, inner->path);
        rest += strlen(inner->path) + 1;
        break;
    }
    cJSON *old = (dot ? cJSON_GetObjectItem : cJSON_GetObjectItemCaseSensitive)(parent, rest);
    if (replaces && !old && key->type == KEY_DEFINES)
        cJSON_AddItemToArray(draft->added_defines, cJSON_CreateString(rest));
    if (replaces && old && !cJSON_IsNull(value)) {
        json_set(parent, label("%s", old->string).text, cJSON_Duplicate(value, true));
    } else if (replaces && old) {
        cJSON_Delete(cJSON_DetachItemViaPointer(parent, old));
    } else if (!cJSON_IsNull(value) || (!replaces && key->type == KEY_DEFINES)) {
        cJSON_AddItemToObject(parent, rest, cJSON_Duplicate(value, true));
    }
}

static Status read_value(Draft *draft, const char *path, const cJSON *value);

static Status read_members(Draft *draft, const char *section, const cJSON *object) {
    for (const cJSON *item = object->child; item; item = item->next) {
        Label path = label("%s%s%s", section, *section ? "." : "", item->string);
        const char *rest;
        const Key *open = key_holding(path.text, &rest);
        // An unknown key ends the reading, so this search never goes through more than the known keys.
        for (const cJSON *earlier = object->child; earlier != item && !open; earlier = earlier->next)
            REQUIRE(strcasecmp(earlier->string, item->string) != 0, STATUS_INPUT,
                    "%s: duplicate key, given twice", path.text);
        TRY(read_value(draft, path.text, item));
        REQUIRE(!open || cJSON_GetArraySize(members_of(draft, open)) < 1000, STATUS_INPUT,
                "write this many names inside one \"%s\" object", open->path);
    }
    return STATUS_OK;
}

static Status read_value(Draft *draft, const char *path, const cJSON *value) {
    const char *rest;
    const Key *open = key_holding(path, &rest);
    if (open) {
        put_member(draft, open, rest, value, false);
        return STATUS_OK;
    }
    const Key *key = key_named(path);
    if (!key && !is_section(path)) return unknown_key(path);
    if (cJSON_IsNull(value)) return STATUS_OK;
    if (cJSON_IsObject(value) && is_section(path)) return read_members(draft, path, value);
    if ((!key || key->members) && cJSON_IsString(value) && strcasecmp(value->valuestring, "none") == 0)
        return STATUS_OK;
    REQUIRE(key, STATUS_INPUT, "%s: must be an object of keys, in braces", path);
    REQUIRE(!(key->flags & IS_OPEN) || cJSON_IsObject(value), STATUS_INPUT,
            "%s: must be an object of names, in braces", key->path);
    REQUIRE(!draft->values[key - KEYS], STATUS_INPUT, "%s: duplicate key, given twice", key->path);
    draft->values[key - KEYS] = cJSON_Duplicate(value, true);
    return STATUS_OK;
}

Status draft_read(Draft *draft, const cJSON *json) {
    REQUIRE(cJSON_IsObject(json), STATUS_INPUT, "a case must be a JSON object, in braces");
    return read_members(draft, "", json);
}

static bool is_other_way(const Key *key, const Key *other) {
    return key && other && key->same_as &&
           (key_named(key->same_as) == other ||
            (key_is_within(key, "grid") && key_is_within(other, "grid") && key != other));
}

// A setting for one edge leaves the others as the word for all had them.
static void spell_out_edges(Draft *draft, const char *path) {
    const cJSON *word = *draft_slot(draft, "surface.edges");
    for (int edge = 0; word && edge < EDGE_COUNT && key_is_within(&(Key){path}, "surface.edges"); edge++) {
        cJSON **own = draft_slot(draft, label("surface.edges.%s", EDGE_NAMES[edge]).text);
        if (!*own) *own = cJSON_Duplicate(word, true);
    }
}

// A setting replaces its key, the file's other way to set it, all that is within it, and a word that stood
// for its section.
static void forget(Draft *draft, const char *path) {
    const Key *set = key_named(path);
    for (int i = 0; i < KEY_COUNT; i++) {
        const Key *key = &KEYS[i];
        bool contains = key->type == KEY_WORD && key_is_within(set ? set : &(Key){path}, key->path);
        bool is_same =
            key == set || (!draft->is_setting[i] && (is_other_way(key, set) || is_other_way(set, key)));
        draft->is_setting[i] |= key == set;
        if (!is_same && !key_is_within(key, path) && !contains) continue;
        cJSON_Delete(draft->values[i]);
        draft->values[i] = NULL;
    }
}

static Status set_value(Draft *draft, const char *path, const cJSON *value) {
    const char *rest;
    const Key *open = key_holding(path, &rest);
    if (open) {
        forget(draft, path);
        put_member(draft, open, rest, value, true);
        return STATUS_OK;
    }
    spell_out_edges(draft, path);
    forget(draft, path);
    return read_value(draft, path, value);
}

Status draft_apply(Draft *draft, const char *setting) {
    const char *equals = strchr(setting, '=');
    REQUIRE(equals, STATUS_INPUT, "a setting is KEY=VALUE, such as grid.n_theta=64, not '%s'",
            label_cut(setting, 80).text);
    Label path = label("%.*s", (int)(equals - setting), setting);
    AUTO(text_release) Text text = {0};
    decode_text(equals + 1, strlen(equals + 1), &text);
    AUTO_JSON cJSON *value = NULL;
    Status status = STATUS_OK;
    const Key *key = key_named(path.text);
    if (text.length && strchr("[{", text.data[0]) && !(key && key->type == KEY_TEXT))
        status = lenient_json_parse(text.data, text.length, &value);
    else
        value = cJSON_ParseWithOpts(text.data, NULL, true);
    bool is_text =
        key && (key->type == KEY_TEXT
                    ? !cJSON_IsString(value) && !cJSON_IsNull(value)
                    : status != STATUS_OK &&
                          (key->type == KEY_TIMES || key->type == KEY_FIELDS || key->type == KEY_POWERS ||
                           key->type == KEY_DENSITIES || key->type == KEY_BOUNDS || key->words));
    if (is_text || (!value && status == STATUS_OK)) {
        cJSON_Delete(value);
        value = cJSON_CreateString(text.data);
        status = STATUS_OK;
    }
    return status == STATUS_OK ? set_value(draft, path.text, value)
                               : FAIL(status, "%s: %s", path.text, failure_message());
}
