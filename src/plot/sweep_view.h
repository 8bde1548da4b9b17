// From a sweep's sweep.json to charts and tables.
#pragma once

#include "base/json.h"
#include "draw/picture.h"

// Beside those of the modes, the errors that say most. The list ends with NULL.
extern const char *const CHIEF_ERRORS[];

// In the header of a table whose rows are lists of cells; -1 if it is not there.
int sweep_column(const cJSON *table, const char *name);
// A cell, which is empty or NaN if it is of the other kind.
const char *sweep_text(const cJSON *row, int column);
double sweep_number(const cJSON *row, int column);
// The errors that the table has; with `chief`, the few that say most.
StringList sweep_errors(const cJSON *table, bool chief);
// The varied keys and what else differs in the method, the status, the costs, and the chief errors with their
// orders, or else a few diagnostics. The caller deletes it.
cJSON *sweep_digest(const cJSON *table);
// An error against the size with guides of whole slopes, or against the wall time.
void sweep_chart(const cJSON *sweep, const char *error, bool by_cost, Chart *chart);
