// A team that is always one process.
#include "base/team.h"
#include "base/team_internal.h"

Status team_start(void) {
    Launch launch = launch_of_process();
    TRY(team_refuse_separate_tasks(launch));
    REQUIRE(launch.size == 1, STATUS_INPUT,
            "this build of vlbm has no MPI: install Open MPI or MPICH, and build again with -Dmpi=enabled");
    return STATUS_OK;
}

void team_stop(void) {
}
void team_max(double *values, int count) {
    (void)values, (void)count;
}
void team_sum(double *values, int count) {
    (void)values, (void)count;
}
void team_broadcast(void *bytes, size_t size, int from_rank) {
    (void)bytes, (void)size, (void)from_rank;
}
void team_exchange(const TeamMessage *messages, int count) {
    (void)messages, (void)count;
}
void team_gather_in_place(void *all, size_t size) {
    (void)all, (void)size;
}
