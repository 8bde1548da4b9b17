// Processes of one machine that share out a list of tasks. The first is the one that started the others.
#pragma once

#include "base/files.h"

enum { MOST_JOBS = 1024 };

typedef struct Board Board;

typedef struct {
    int index, count;
    Board *board; // that all of them see
    pid_t *others;
} Jobs;

// It returns in each job, which then has its share of the cores and its turn among the GPUs. No device may
// have been used, as drivers do not survive a fork.
Status jobs_start(int count, Jobs *jobs);
// The first job tells the others where to work, and they wait for that.
void jobs_begin(const Jobs *jobs, const Path *folder);
Path jobs_await_folder(const Jobs *jobs);
// The number of a task that no job has had, or -1 once one has failed.
int jobs_next_task(const Jobs *jobs);
// Any job but the first ends here. That one waits for the others, and gets the first failure.
Status jobs_end(Jobs *jobs, Status own);
