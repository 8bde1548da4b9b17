// Running a case into a directory. Calls are collective.
#pragma once

#include "simulation/steering.h"

typedef struct {
    const char *out; // NULL for a new folder under runs/
    bool overwrite;
    const char *choice; // of a device, unless one is given
    Device *device;
    bool in_sweep;
    Progress progress;     // may stop it, as a signal does
    const char *outermost; // for a nest: the directory by which a user goes on with it
} RunOptions;

// Once the directory is made, it has a summary, whatever the status.
typedef struct {
    Path folder;
    cJSON *summary; // the caller deletes it
} RunResult;

Status run_case(const Case *c, RunOptions options, RunResult *result);
// Goes on in the directory `options.out`. The list of settings ends with NULL.
Status run_resume(const char *const *settings, RunOptions options, RunResult *result);
