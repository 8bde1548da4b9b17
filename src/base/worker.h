// One job at a time on a second thread.
#pragma once

#include "base/status.h"

#include <locale.h>
#include <pthread.h>
#include <stdatomic.h>

// Start from {0}.
typedef struct {
    pthread_t thread;
    locale_t locale; // of the thread that started it
    bool started;
    atomic_bool busy;
    Status (*job)(void *context);
    void *context;
    Status status;
    char message[FAILURE_SIZE];
} Worker;

// Starts a job. worker_wait() must have been called for the one before.
void worker_start(Worker *worker, Status (*job)(void *context), void *context);
bool worker_busy(Worker *worker);
// Returns the job's status once, with its message.
Status worker_wait(Worker *worker);

// Does all shares of a job at once, the first on this thread. It returns the first failure.
Status work_in_shares(int shares, Status (*job)(void *context, int share), void *context);
