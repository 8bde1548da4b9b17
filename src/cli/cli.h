// What the commands share. This folder is the only code that prints.
#pragma once

#include "options/arguments.h"

extern const Command RUN_COMMAND, RESUME_COMMAND, CHECK_COMMAND, SWEEP_COMMAND, PLOT_COMMAND, EXPORT_COMMAND,
    VERIFY_COMMAND, BENCH_COMMAND, KERNEL_COMMAND, DEVICES_COMMAND, CASES_COMMAND;

#define SET_USAGE                                                                                            \
    { OPTION_SET, "KEY=VALUE", "change a key of the case, such as grid.n_theta=64; may be repeated" }
#define DEVICE_USAGE                                                                                         \
    { OPTION_DEVICE, "D", "an index from 'vlbm devices', cpu, gpu, or part of a name" }

void print_command_help(const Command *command);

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
// Prints where a run's results are, and deletes the summary's JSON.
void print_outcome(const char *folder, cJSON *summary);
