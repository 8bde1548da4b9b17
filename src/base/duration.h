// Units of time, and durations as people write them.
#pragma once

#include <stdbool.h>

#define MINUTE 60.0
#define HOUR 3600.0
#define DAY 86400.0
#define YEAR (365.25 * DAY)

// The seconds in a unit, by its long or short name in any letter case; 0 if it is none.
double time_unit_named(const char *name);
// A whole text that is "N unit" or "N/M unit". `unit` is where its unit starts.
bool duration_parse(const char *text, double *seconds, const char **unit);
