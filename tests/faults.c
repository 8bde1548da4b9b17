// Preloaded into the program to break its writes. Among the writes and renames of files whose path holds
// FAULT_PATH, number FAULT_AT is cut short: by FAULT_SIGNAL if that is set, and else by a disk that stays
// full.
#include <dlfcn.h>
#include <errno.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static atomic_long seen;

static long number_in(const char *name) {
    const char *text = getenv(name);
    return text ? strtol(text, NULL, 10) : 0;
}

// 0 at the chosen moment, and more after it.
static long lateness(const char *path) {
    const char *part = getenv("FAULT_PATH");
    return part && strstr(path, part) ? ++seen - number_in("FAULT_AT") : -1;
}

ssize_t pwrite64(int file, const void *bytes, size_t size, off64_t offset) {
    ssize_t (*real)(int, const void *, size_t, off64_t);
    *(void **)&real = dlsym(RTLD_NEXT, "pwrite64");
    char link[64], path[4096] = "";
    snprintf(link, sizeof link, "/proc/self/fd/%d", file);
    long late = readlink(link, path, sizeof path - 1) > 0 ? lateness(path) : -1,
         signal = number_in("FAULT_SIGNAL");
    if (late < 0 || (late > 0 && signal)) return real(file, bytes, size, offset);
    errno = ENOSPC;
    ssize_t written = late == 0 ? real(file, bytes, (size + 1) / 2, offset) : -1;
    if (signal) kill(getpid(), (int)signal);
    return written;
}

int rename(const char *from, const char *to) {
    int (*real)(const char *, const char *);
    *(void **)&real = dlsym(RTLD_NEXT, "rename");
    long signal = number_in("FAULT_SIGNAL");
    if (signal && lateness(to) == 0) kill(getpid(), (int)signal);
    return real(from, to);
}
