// The team over MPI.
#include "base/team.h"
#include "base/team_internal.h"

#include <mpi.h>
#include <sched.h>
#include <time.h>

// Ranks that are not bound share all the cores of their job, which may be few of the machine's.
static int share_of_cores(MPI_Comm machine) {
    cpu_set_t allowed;
    int users[CPU_SETSIZE];
    bool is_known = sched_getaffinity(0, sizeof allowed, &allowed) == 0;
    for (int core = 0; core < CPU_SETSIZE; core++) users[core] = is_known && CPU_ISSET(core, &allowed);
    MPI_Allreduce(MPI_IN_PLACE, users, CPU_SETSIZE, MPI_INT, MPI_SUM, machine);
    double share = 0;
    for (int core = 0; core < CPU_SETSIZE && is_known; core++)
        if (CPU_ISSET(core, &allowed)) share += 1.0 / users[core];
    return max_int(1, is_known ? (int)(share + 1e-6) : team_own_cores() / team.local_size);
}

Status team_start(void) {
    Launch launch = launch_of_process();
    TRY(team_refuse_separate_tasks(launch));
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
    team.cores = share_of_cores(machine);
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

void team_gather_in_place(void *all, size_t size) {
    MPI_Request request;
    MPI_Iallgather(MPI_IN_PLACE, 0, MPI_BYTE, all, (int)size, MPI_BYTE, MPI_COMM_WORLD, &request);
    wait_gently(&request);
}

void team_exchange(const TeamMessage *messages, int count) {
    AUTO_FREE MPI_Request *requests = NEW(MPI_Request, count);
    for (int i = 0; i < count; i++) {
        const TeamMessage *m = &messages[i];
        if (m->receive)
            MPI_Irecv(m->bytes, (int)m->size, MPI_BYTE, m->rank, 0, MPI_COMM_WORLD, &requests[i]);
        else
            MPI_Isend(m->bytes, (int)m->size, MPI_BYTE, m->rank, 0, MPI_COMM_WORLD, &requests[i]);
    }
    for (int i = 0; i < count; i++) wait_gently(&requests[i]);
}
