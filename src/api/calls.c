// Between the caller's thread and ours: the locale, messages and callbacks.
#include "api/internal.h"
#include "config.h"

#include <pthread.h>

static locale_t plain;
static _Thread_local struct {
    void (*call)(void *context, const char *message);
    void *context;
    locale_t locale; // the caller's
} listener;

static void make_locale(void) {
    plain = newlocale(LC_ALL_MASK, "C", NULL);
}

static void pass_on(NoticeKind kind, const char *message) {
    if (kind != NOTICE_WARNING || !listener.call) return;
    uselocale(listener.locale);
    listener.call(listener.context, message);
    uselocale(plain);
}

ApiCall call_begin(void) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, make_locale);
    notice_listen(pass_on);
    return (ApiCall){listener.locale = uselocale(plain)};
}

vlbm_status call_end(ApiCall scope, Status status) {
    uselocale(scope.locale);
    return (vlbm_status)status;
}

static bool call_back(void *context, double time, double end) {
    const Caller *caller = context;
    uselocale(caller->scope.locale);
    bool stops = caller->call(caller->context, time, end) != 0;
    call_begin();
    return stops;
}

Progress progress_of(Caller *caller) {
    return (Progress){caller->call ? call_back : NULL, caller};
}

const char *vlbm_version(void) {
    return VLBM_VERSION;
}

const char *vlbm_error(void) {
    return failure_message();
}

void vlbm_on_warning(void (*call)(void *context, const char *message), void *context) {
    listener.call = call;
    listener.context = context;
}
