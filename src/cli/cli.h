// What the commands share. This folder is the only code that prints.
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
    OPTION_REGION,
    OPTION_COLOURS,
    OPTION_LOG,
    OPTION_PARTICLES,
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

enum { MOST_USAGES = 22 };

typedef struct {
    const char *name, *operand; // in brackets if it may be left out
    const char *summary, *details;
    Status (*run)(const Arguments *arguments);
    bool uses_team, takes_signals;
    Usage usages[MOST_USAGES]; // up to the first without help
} Command;

extern const Command RUN_COMMAND, RESUME_COMMAND, CHECK_COMMAND, SWEEP_COMMAND, PLOT_COMMAND, EXPORT_COMMAND,
    VERIFY_COMMAND, BENCH_COMMAND, KERNEL_COMMAND, DEVICES_COMMAND, CASES_COMMAND;

#define SET_USAGE                                                                                            \
    { OPTION_SET, "KEY=VALUE", "change a key of the case, such as grid.n_theta=64; may be repeated" }
#define DEVICE_USAGE                                                                                         \
    { OPTION_DEVICE, "D", "an index from 'vlbm devices', cpu, gpu, or part of a name" }

// `words` ends with NULL.
Status arguments_parse(const Command *command, char **words, Arguments *arguments);
void arguments_release(Arguments *arguments);
void print_command_help(const Command *command);

static inline bool option_given(const Arguments *a, int option) {
    return a->values[option].count > 0;
}
const char *option_text(const Arguments *arguments, int option);        // NULL if it was not given
const char *const *option_list(const Arguments *arguments, int option); // ends with NULL
// From `least` to `most` expressions, between commas. Returns their count in `count`: 0 if it was not given.
Status option_numbers(const Arguments *arguments, int option, int least, int most, double *numbers,
                      int *count);

// Standard error: notices, and the failure at the end.
void console_start(bool quiet);
// Returns the exit status.
Status console_finish(Status status);
// Messages quote what users and files say, which must not steer the terminal. It changes the text itself.
char *without_controls(char *text, bool keeps_lines);
// Standard output, on the leader only.
void print(const char *format, ...) PRINTF_LIKE(1, 2);
// Rows of texts, in columns.
void print_table(const cJSON *rows);
// What a run leaves behind. It deletes the summary.
void print_outcome(const char *folder, cJSON *summary);
