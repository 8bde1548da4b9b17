// How calls report failure: a status, which is also the exit status, and a message per thread.
#pragma once

#include "base/text.h"

typedef enum {
    STATUS_OK = 0,
    STATUS_CHECK_FAILED = 1,
    STATUS_INPUT = 2,
    STATUS_DEVICE = 3,
    STATUS_UNSTABLE = 4,
    STATUS_FILE = 5,
    STATUS_SIGNAL = 128, // plus the signal's number
} Status;

enum { FAILURE_SIZE = 8192 };

// Replaces this thread's message. The arguments may include failure_message().
void failure_set(const char *format, ...) PRINTF_LIKE(1, 2);
const char *failure_message(void);

#define FAIL(status, ...) (failure_set(__VA_ARGS__), (status))

#define TRY(call)                                                                                            \
    do {                                                                                                     \
        Status tried_ = (call);                                                                              \
        if (tried_ != STATUS_OK) return tried_;                                                              \
    } while (0)

#define REQUIRE(condition, status, ...)                                                                      \
    do {                                                                                                     \
        if (!(condition)) return FAIL(status, __VA_ARGS__);                                                  \
    } while (0)

// Messages that do not end the work. The library never prints; the command line listens.
typedef enum { NOTICE_PROGRESS, NOTICE_INFO, NOTICE_WARNING } NoticeKind;
typedef void (*NoticeListener)(NoticeKind kind, const char *message);

// For this thread. Returns the listener before. NULL drops the notices.
NoticeListener notice_listen(NoticeListener listener);
void notice(NoticeKind kind, const char *format, ...) PRINTF_LIKE(2, 3);
// This thread's warnings also go to the list, once each, until it is replaced. Returns the list before, or
// NULL.
StringList *warnings_keep_in(StringList *list);
