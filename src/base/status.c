#include "base/status.h"

static _Thread_local char message[FAILURE_SIZE];
static _Thread_local NoticeListener current_listener;
static _Thread_local StringList *kept_warnings;

void failure_set(const char *format, ...) {
    char fresh[FAILURE_SIZE];
    FORMAT_INTO(fresh, format);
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

StringList *warnings_keep_in(StringList *list) {
    StringList *before = kept_warnings;
    kept_warnings = list;
    return before;
}

void notice(NoticeKind kind, const char *format, ...) {
    char line[FAILURE_SIZE];
    FORMAT_INTO(line, format);
    if (kind == NOTICE_WARNING && kept_warnings) string_list_include(kept_warnings, line);
    if (current_listener) current_listener(kind, line);
}
