#include "base/team.h"

#include "base/launch.h"
#include "base/util.h"
#include "config.h"

#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

static struct {
    int rank, size, local_rank, local_size;
    bool started, alone, is_eager;
} team = {.size = 1, .local_size = 1, .is_eager = true};

static Status refuse_separate_tasks(Launch launch) {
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

#if HAVE_MPI
#include <mpi.h>

Status team_start(void) {
    Launch launch = launch_of_process();
    TRY(refuse_separate_tasks(launch));
    if (!launch.needs_mpi) return STATUS_OK;
    int threads;
    MPI_Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &threads);
    team.started = true;
    MPI_Comm_rank(MPI_COMM_WORLD, &team.rank);
    MPI_Comm_size(MPI_COMM_WORLD, &team.size);
    MPI_Comm machine;
    MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, team.rank, MPI_INFO_NULL, &machine);
    MPI_Comm_rank(machine, &team.local_rank);
    MPI_Comm_size(machine, &team.local_size);
    MPI_Comm_free(&machine);
    REQUIRE(team.size >= launch.size, STATUS_INPUT,
            "the launcher belongs to another MPI than the one that vlbm was built with; with srun, take "
            "--mpi=pmix for Open MPI and --mpi=pmi2 for MPICH");
    return STATUS_OK;
}

void team_stop(void) {
    if (team.started) MPI_Finalize();
}

// MPI's own waits spin, and would take the core from the OpenCL threads that share it. But the shortest sleep
// lasts as long as a GPU's stage, so a rank with a core to spare sleeps only in a long wait.
static void wait_gently(MPI_Request *request) {
    double start = clock_seconds(), awake = team.is_eager ? 0.1 : 3e-5;
    for (int done; MPI_Request_get_status(*request, &done, MPI_STATUS_IGNORE), !done;) {
        double waited = clock_seconds() - start;
        if (waited > awake)
            nanosleep(&(struct timespec){.tv_nsec = waited > 5e-3 ? 500000 : 20000}, NULL);
        else if (waited > 3e-5)
            sched_yield();
    }
    MPI_Wait(request, MPI_STATUS_IGNORE);
}

static void reduce(double *values, int count, MPI_Op operation) {
    if (team_size() == 1) return;
    MPI_Request request;
    MPI_Iallreduce(MPI_IN_PLACE, values, count, MPI_DOUBLE, operation, MPI_COMM_WORLD, &request);
    wait_gently(&request);
}

void team_max(double *values, int count) {
    reduce(values, count, MPI_MAX);
}
void team_sum(double *values, int count) {
    reduce(values, count, MPI_SUM);
}

void team_broadcast(void *bytes, size_t size, int from_rank) {
    if (team_size() == 1) return;
    MPI_Request request;
    MPI_Ibcast(bytes, (int)size, MPI_BYTE, from_rank, MPI_COMM_WORLD, &request);
    wait_gently(&request);
}

static void gather_in_place(void *all, size_t size) {
    MPI_Request request;
    MPI_Iallgather(MPI_IN_PLACE, 0, MPI_BYTE, all, (int)size, MPI_BYTE, MPI_COMM_WORLD, &request);
    wait_gently(&request);
}

void team_exchange(const TeamMessage *messages, int count) {
    MPI_Request *requests = NEW(MPI_Request, count);
    for (int i = 0; i < count; i++) {
        const TeamMessage *m = &messages[i];
        if (m->receive)
            MPI_Irecv(m->bytes, (int)m->size, MPI_BYTE, m->rank, 0, MPI_COMM_WORLD, &requests[i]);
        else
            MPI_Isend(m->bytes, (int)m->size, MPI_BYTE, m->rank, 0, MPI_COMM_WORLD, &requests[i]);
    }
    for (int i = 0; i < count; i++) wait_gently(&requests[i]);
    free(requests);
}

#else

Status team_start(void) {
    Launch launch = launch_of_process();
    TRY(refuse_separate_tasks(launch));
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
static void gather_in_place(void *all, size_t size) {
    (void)all, (void)size;
}

#endif

void *team_gather(const void *own, size_t size) {
    char *all = allocate((size_t)team_size(), size);
    memcpy(all + (size_t)team_rank() * size, own, size);
    if (team_size() > 1) gather_in_place(all, size);
    return all;
}
