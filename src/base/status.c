#include "base/status.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

static _Thread_local char message[FAILURE_SIZE];
static NoticeListener current_listener;

void failure_set(const char *format, ...) {
    char fresh[FAILURE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(fresh, sizeof fresh, format, arguments);
    va_end(arguments);
    memcpy(message, fresh, strlen(fresh) + 1);
}

const char *failure_message(void) {
    return message;
}

NoticeListener notice_listen(NoticeListener listener) {
    NoticeListener before = current_listener;
    current_listener = listener;
    return before;
}

void notice(NoticeKind kind, const char *format, ...) {
    if (!current_listener) return;
    char line[FAILURE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(line, sizeof line, format, arguments);
    va_end(arguments);
    current_listener(kind, line);
}
