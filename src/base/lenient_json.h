// JSON as people save it: in any usual encoding, with comments and trailing commas.
#pragma once

#include "base/json.h"

enum { LARGEST_CASE = 4 << 20, DEEPEST_JSON = 32 };

// UTF-8 or UTF-16, with or without a byte-order mark, or else Windows-1252. Appends UTF-8.
void decode_text(const void *bytes, size_t size, Text *text);
// A failure gives the line and the column.
Status lenient_json_parse(const void *bytes, size_t size, cJSON **json);
