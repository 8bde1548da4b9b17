// What the program adds to cJSON: exact numbers, typed look-ups and files.
#pragma once

#include "base/status.h"

#include <cJSON.h>

RELEASE_AT(cJSON_Delete, cJSON)
#define AUTO_JSON AUTO(cJSON_Delete_at)

// Lenient look-ups in a tree that may be damaged: a missing or mistyped member gives the fallback.
const cJSON *json_member(const cJSON *object, const char *name);
double json_number(const cJSON *object, const char *name, double fallback);
const char *json_string(const cJSON *object, const char *name, const char *fallback);
// False unless the item is a whole number from `low` to `high`.
bool json_whole(const cJSON *item, double low, double high, long long *value);

// Sets or replaces a member, and takes ownership of the item.
void json_set(cJSON *object, const char *name, cJSON *item);

// Appends the tree, indented. Unlike cJSON's printer, every number reads back bit for bit.
void json_print(const cJSON *json, Text *text);
Status json_read(const char *path, cJSON **json);
// These two write the tree to a file, and then delete it. The second returns only when the file is on the
// disk.
Status json_write(const char *path, cJSON *json);
Status json_write_synced(const char *path, cJSON *json);
