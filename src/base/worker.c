#include "base/worker.h"

#include <stdio.h>

static void *work(void *argument) {
    Worker *worker = argument;
    uselocale(worker->locale);
    worker->status = worker->job(worker->context);
    snprintf(worker->message, sizeof worker->message, "%s", failure_message());
    atomic_store(&worker->busy, false);
    return NULL;
}

void worker_start(Worker *worker, Status (*job)(void *context), void *context) {
    worker->locale = uselocale(NULL);
    worker->job = job;
    worker->context = context;
    atomic_store(&worker->busy, true);
    worker->started = pthread_create(&worker->thread, NULL, work, worker) == 0;
    if (!worker->started) work(worker);
}

bool worker_busy(Worker *worker) {
    return atomic_load(&worker->busy);
}

Status worker_wait(Worker *worker) {
    if (worker->started) pthread_join(worker->thread, NULL);
    worker->started = false;
    Status status = worker->status;
    worker->status = STATUS_OK;
    return status == STATUS_OK ? status : FAIL(status, "%s", worker->message);
}
