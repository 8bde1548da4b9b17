#include "study/jobs.h"

#include "base/team.h"
#include "run/signals.h"

#include <errno.h>
#include <semaphore.h>
#include <signal.h>
#include <stdatomic.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

enum { MICROSECONDS_BETWEEN_LOOKS = 2000 };

struct Board {
    sem_t has_folder;
    Path folder;
    atomic_int next_task, failure;
    char message[FAILURE_SIZE]; // of that failure
};

static void become_job(Jobs *jobs, int index, pid_t first) {
    jobs->index = index;
    signals_catch(); // their thread has stayed behind
    prctl(PR_SET_PDEATHSIG, SIGTERM);
    if (getppid() != first) _exit(STATUS_SIGNAL + SIGTERM);
}

Status jobs_start(int count, Jobs *jobs) {
    Board *board = mmap(NULL, sizeof *board, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    if (board == MAP_FAILED) return FAIL(STATUS_DEVICE, "cannot start the jobs: %s", strerror(errno));
    *jobs = (Jobs){0, 1, board, NEW(pid_t, count)};
    sem_init(&board->has_folder, true, 0);
    fflush(NULL);
    for (pid_t first = getpid(); jobs->count < count && !jobs->index; jobs->count++) {
        pid_t other = jobs->others[jobs->count] = fork();
        if (other < 0)
            return jobs_end(jobs, FAIL(STATUS_DEVICE, "--jobs: cannot start %d: %s", count, strerror(errno)));
        if (other == 0) become_job(jobs, jobs->count, first);
    }
    if (count > 1) team_share_machine(jobs->index, count);
    return STATUS_OK;
}

void jobs_begin(const Jobs *jobs, const Path *folder) {
    jobs->board->folder = *folder;
    for (int i = 1; i < jobs->count; i++) sem_post(&jobs->board->has_folder);
}

Path jobs_await_folder(const Jobs *jobs) {
    while (sem_wait(&jobs->board->has_folder) != 0) continue;
    return jobs->board->folder;
}

int jobs_next_task(const Jobs *jobs) {
    return jobs->board->failure ? -1 : jobs->board->next_task++;
}

static void post_failure(Board *board, Status status) {
    if (status != STATUS_OK &&
        atomic_compare_exchange_strong(&board->failure, &(int){STATUS_OK}, (int)status))
        snprintf(board->message, sizeof board->message, "%s", failure_message());
}

// A signal may have come to the first job alone, and the others may still be waiting for their folder.
static void await_others(const Jobs *jobs) {
    bool has_told = false;
    for (int i = 1; i < jobs->count; i++) {
        int ending = 0;
        while (waitpid(jobs->others[i], &ending, WNOHANG) == 0) {
            bool tells = !has_told && (signal_received() || !*jobs->board->folder.text);
            for (int k = i; k < jobs->count && tells; k++) kill(jobs->others[k], SIGTERM);
            has_told |= tells;
            usleep(MICROSECONDS_BETWEEN_LOOKS);
        }
        if (WIFSIGNALED(ending))
            post_failure(jobs->board,
                         FAIL(STATUS_DEVICE, "job %d was killed by signal %d; to go on, repeat the command",
                              i + 1, WTERMSIG(ending)));
    }
}

Status jobs_end(Jobs *jobs, Status own) {
    Board *board = jobs->board;
    post_failure(board, own);
    if (jobs->index > 0) fflush(NULL), _exit(0);
    await_others(jobs);
    Status status = (Status)board->failure;
    if (status != STATUS_OK) failure_set("%s", board->message);
    munmap(board, sizeof *board);
    free(jobs->others);
    *jobs = (Jobs){0};
    return status;
}
