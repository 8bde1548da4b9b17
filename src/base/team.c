#include "base/team.h"

#include "base/util.h"
#include "config.h"

#include <stdio.h>
#include <stdlib.h>
#include <time.h>

static struct {
    int rank, size, local_rank, local_size;
    bool started, alone;
} team = {.size = 1, .local_size = 1};

// Ranks in the launch, as Open MPI, MPICH and Slurm tell it; 0 without a launcher.
static long launched_ranks(void) {
    const char *size = getenv("OMPI_COMM_WORLD_SIZE");
    if (!size) size = getenv("PMI_SIZE");
    if (!size && getenv("PMIX_RANK")) size = getenv("SLURM_NTASKS") ? getenv("SLURM_NTASKS") : "1";
    return size ? strtol(size, NULL, 10) : 0;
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
    if (launched_ranks() == 0) return STATUS_OK;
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
    REQUIRE(team.size >= launched_ranks(), STATUS_INPUT,
            "the launcher belongs to another MPI than the one that vlbm was built with");
    return STATUS_OK;
}

void team_stop(void) {
    if (team.started) MPI_Finalize();
}

// MPI's own waits spin, and would take the core from the OpenCL threads that share it.
static void wait_gently(MPI_Request *request) {
    double start = clock_seconds();
    for (int done; MPI_Request_get_status(*request, &done, MPI_STATUS_IGNORE), !done;) {
        double waited = clock_seconds() - start;
        if (waited > 3e-5) nanosleep(&(struct timespec){.tv_nsec = waited > 5e-3 ? 500000 : 20000}, NULL);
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
    REQUIRE(launched_ranks() <= 1, STATUS_INPUT,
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

#endif
