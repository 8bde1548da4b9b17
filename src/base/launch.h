// What the environment tells of the launcher that started this process: mpirun, mpiexec or srun.
#pragma once

#include <stdbool.h>

typedef struct {
    int rank, size, local_size; // 0, 1 and 1 without a launcher; a size that is not told is 1
    bool needs_mpi;             // there may be other ranks, and MPI can reach them
    bool lacks_pmi;             // Slurm started several tasks, and gave them no way to find each other
} Launch;

#define ONE_RANK ((Launch){0, 1, 1})

Launch launch_of_process(void);
// Whether the launcher itself is the parent, and not a script that it started.
bool launch_is_direct(void);
