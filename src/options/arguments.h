// The options of the commands, which the library takes for its pictures too.
#pragma once

#include "base/json.h"

enum {
    OPTION_OUT,
    OPTION_SET,
    OPTION_VARY,
    OPTION_OVERWRITE,
    OPTION_DEVICE,
    OPTION_FIELD,
    OPTION_TIME,
    OPTION_VIEW,
    OPTION_CHART,
    OPTION_CENTRE,
    OPTION_RANGE,
    OPTION_SIZE,
    OPTION_TITLE,
    OPTION_FRAMES,
    OPTION_SECONDS,
    OPTION_JSON,
    OPTION_TARGET,
    OPTION_COORDINATES,
    OPTION_ARROWS,
    OPTION_CONTOURS,
    OPTION_ANOMALY,
    OPTION_COASTS,
    OPTION_MEAN,
    OPTION_EXTREMES,
    OPTION_HARMONICS,
    OPTION_REGION,
    OPTION_COLOURS,
    OPTION_LOG,
    OPTION_PARTICLES,
    OPTION_LAYER,
    OPTION_SECTION,
    OPTION_REPORT,
    OPTION_PLAN,
    OPTION_JOBS,
    OPTION_QUIET,
    OPTION_HELP,
    OPTION_COUNT
};

typedef struct {
    const char *operand;
    StringList values[OPTION_COUNT];
} Arguments;

typedef struct {
    int option;
    const char *value, *help; // no value makes it a flag, and one in brackets may be left out
} Usage;

enum { MOST_USAGES = 25 };

typedef struct {
    const char *name, *operand; // in brackets if it may be left out
    const char *summary, *details;
    Status (*run)(const Arguments *arguments);
    bool uses_team, takes_signals;
    Usage usages[MOST_USAGES]; // up to the first without help
} Command;

// `words` ends with NULL.
Status arguments_parse(const Command *command, char **words, Arguments *arguments);
void arguments_release(Arguments *arguments);
// The command's own options, and then the common ones; NULL after the last.
const Usage *usage_at(const Command *command, int index);
const char *option_name(int option);

static inline bool option_given(const Arguments *a, int option) {
    return a->values[option].count > 0;
}
const char *option_text(const Arguments *arguments, int option);        // NULL if it was not given
const char *const *option_list(const Arguments *arguments, int option); // ends with NULL
// From `least` to `most` expressions, between commas. Returns their count in `count`: 0 if it was not given.
Status option_numbers(const Arguments *arguments, int option, int least, int most, double *numbers,
                      int *count);
