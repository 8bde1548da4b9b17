#include "base/team.h"
#include "base/team_internal.h"

#include <math.h>
#include <sched.h>
#include <stdio.h>
#include <unistd.h>

Team team = {.size = 1, .local_size = 1, .is_eager = true};

Status team_refuse_separate_tasks(Launch launch) {
    REQUIRE(!launch.lacks_pmi, STATUS_INPUT,
            "srun started %d tasks that cannot reach each other, and each would be a run of its own; add "
            "--mpi=pmix, or --mpi=pmi2 for MPICH ('srun --mpi=list' has the choices), or set VLBM_MPI=0 if "
            "separate runs are meant",
            launch.size);
    return STATUS_OK;
}

int team_rank(void) {
    return team.alone ? 0 : team.rank;
}
int team_size(void) {
    return team.alone ? 1 : team.size;
}
int team_local_rank(void) {
    return team.local_rank;
}
int team_local_size(void) {
    return team.local_size;
}
int team_own_cores(void) {
    cpu_set_t allowed;
    if (team.cores > 0) return team.cores;
    return sched_getaffinity(0, sizeof allowed, &allowed) == 0 ? CPU_COUNT(&allowed)
                                                               : (int)sysconf(_SC_NPROCESSORS_ONLN);
}
void team_share_machine(int index, int count) {
    team.cores = max_int(1, (team_own_cores() + count - 1 - index) / count);
    team.local_rank = index, team.local_size = count;
}

void team_work_alone(bool alone) {
    team.alone = alone;
}

void team_wait_eagerly(bool is_eager) {
    if (team.started) team.is_eager = is_eager; // the threads of a host program share this
}

Status team_agree(Status own) {
    if (team_size() == 1) return own;
    double first_failed = own == STATUS_OK ? -team.size : -team.rank;
    team_max(&first_failed, 1);
    if (first_failed == -team.size) return STATUS_OK;
    struct {
        Status status;
        char message[FAILURE_SIZE];
    } failure = {.status = own};
    snprintf(failure.message, sizeof failure.message, "%s", failure_message());
    team_broadcast(&failure, sizeof failure, (int)-first_failed);
    return FAIL(failure.status, "%s", failure.message);
}

void *team_gather(const void *own, size_t size) {
    char *all = allocate((size_t)team_size(), size);
    memcpy(all + (size_t)team_rank() * size, own, size);
    if (team_size() > 1) team_gather_in_place(all, size);
    return all;
}

double team_first_at_max(double *value, double index) {
    double own = *value;
    team_max(value, 1);
    double first = own == *value ? -index : -INFINITY;
    team_max(&first, 1);
    return -first;
}
