// The drivers' compilers install handlers of their own. So the signals are blocked, and a thread waits for
// them.
#include "run/signals.h"

#include "base/status.h"

#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <unistd.h>

static sigset_t awaited;
static atomic_int received;
static atomic_bool is_deferred;

static void *await_signals(void *unused) {
    double first = 0;
    for (int number; sigwait(&awaited, &number) == 0;) {
        // A second Ctrl-C ends the process at once. Launchers also send one signal twice, but within a
        // moment.
        bool insists = number == SIGINT && received == SIGINT && clock_seconds() - first > 1;
        if (!is_deferred || insists) _exit(STATUS_SIGNAL + number);
        if (received) continue;
        first = clock_seconds();
        received = number;
    }
    return unused;
}

void signals_catch(void) {
    struct sigaction hangup;
    sigemptyset(&awaited);
    sigaddset(&awaited, SIGINT);
    sigaddset(&awaited, SIGTERM);
    sigaddset(&awaited, SIGUSR1);
    if (sigaction(SIGHUP, NULL, &hangup) == 0 && hangup.sa_handler != SIG_IGN) sigaddset(&awaited, SIGHUP);
    sigset_t blocked = awaited;
    sigaddset(&blocked, SIGPIPE); // a closed terminal must not end the run
    pthread_sigmask(SIG_BLOCK, &blocked, NULL);
    pthread_t thread;
    if (pthread_create(&thread, NULL, await_signals, NULL) == 0)
        pthread_detach(thread);
    else
        pthread_sigmask(SIG_UNBLOCK, &awaited, NULL);
}

void signals_defer(bool deferred) {
    is_deferred = deferred;
}

int signal_received(void) {
    return received;
}
