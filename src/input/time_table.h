// A column of a table, as a number that changes in time.
#pragma once

#include "input/field.h"

bool is_time_table(const char *path);
// The field is the same everywhere. `column` may be NULL if only one has numbers.
Status field_of_table(const char *path, const char *column, const Request *request, FileField *field);
