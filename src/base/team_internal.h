// What team.c shares with team_mpi.c and team_single.c. A program links one of those two; the library always
// the second, so that it can be loaded beside any MPI.
#pragma once

#include "base/launch.h"
#include "base/status.h"

typedef struct {
    int rank, size, local_rank, local_size, cores;
    bool started, alone, is_eager;
} Team;

extern Team team;

Status team_refuse_separate_tasks(Launch launch);
void team_gather_in_place(void *all, size_t size);
