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

typedef struct {
    Worker worker;
    Status (*job)(void *context, int share);
    void *context;
    int number;
} Share;

static Status do_share(void *argument) {
    const Share *share = argument;
    return share->job(share->context, share->number);
}

Status work_in_shares(int shares, Status (*job)(void *context, int share), void *context) {
    AUTO_FREE Share *all = NEW(Share, shares);
    for (int i = 1; i < shares; i++) {
        all[i] = (Share){.job = job, context, i};
        worker_start(&all[i].worker, do_share, &all[i]);
    }
    Status status = job(context, 0);
    for (int i = 1; i < shares; i++) {
        if (status == STATUS_OK)
            status = worker_wait(&all[i].worker);
        else if (all[i].worker.started)
            pthread_join(all[i].worker.thread, NULL);
    }
    return status;
}
