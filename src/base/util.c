#include "base/util.h"

#include <stdio.h>
#include <sys/resource.h>
#include <time.h>
#include <unistd.h>

static void *or_abort(void *memory) {
    if (memory) return memory;
    fputs("vlbm: error: out of memory\n", stderr);
    abort();
}

void *allocate(size_t count, size_t size) {
    return or_abort(calloc(count ? count : 1, size ? size : 1));
}

void *reallocate(void *memory, size_t count, size_t size) {
    return or_abort(realloc(memory, (count ? count : 1) * size));
}

char *copy_string(const char *string) {
    return or_abort(strdup(string));
}

enum { LINE = 1024 };

// Leaves the line unchanged if there is no such file.
static void read_first_line(const char *path, char line[LINE]) {
    FILE *file = fopen(path, "r");
    if (file && !fgets(line, LINE, file)) *line = '\0';
    if (file) fclose(file);
}

// The least limit of a control group and of those above it. It cuts the group's path short on the way.
static double limit_above(const char *root, char *group, const char *file) {
    double least = INFINITY;
    for (char *end = strchr(group, '\0'); end; end = strrchr(group, '/')) {
        char path[3 * LINE], line[LINE] = "";
        *end = '\0';
        snprintf(path, sizeof path, "%s%s/%s", root, group, file);
        read_first_line(path, line);
        if (strtod(line, NULL) > 0) least = fmin(least, strtod(line, NULL));
    }
    return least;
}

double control_group_memory(const char *list, const char *root) {
    double least = limit_above(root, (char[]){""}, "memory.max");
    FILE *file = fopen(list, "r");
    for (char line[LINE], *group; file && fgets(line, sizeof line, file);) {
        line[strcspn(line, "\n")] = '\0';
        if (strncmp(line, "0::", 3) == 0) least = fmin(least, limit_above(root, line + 3, "memory.max"));
        if (!(group = strstr(line, ":memory:"))) continue;
        char first_version[LINE];
        snprintf(first_version, sizeof first_version, "/memory%s", group + strlen(":memory:"));
        least = fmin(least, limit_above(root, first_version, "memory.limit_in_bytes"));
    }
    if (file) fclose(file);
    return least;
}

double host_memory_left(void) {
    char line[LINE] = "", *rest;
    read_first_line("/proc/self/statm", line);
    double page = (double)sysconf(_SC_PAGESIZE), mapped = page * strtod(line, &rest),
           resident = page * strtod(rest, NULL);
    double bytes = fmin(page * (double)sysconf(_SC_PHYS_PAGES),
                        control_group_memory("/proc/self/cgroup", "/sys/fs/cgroup")) -
                   resident;
    struct rlimit limit;
    if (getrlimit(RLIMIT_AS, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY)
        bytes = fmin(bytes, (double)limit.rlim_cur - mapped);
    return fmax(bytes, 0);
}

double thread_seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

double clock_seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

// The finaliser of SplitMix64.
static uint64_t scramble(uint64_t x) {
    x += 0x9e3779b97f4a7c15U;
    x = (x ^ (x >> 30U)) * 0xbf58476d1ce4e5b9U;
    x = (x ^ (x >> 27U)) * 0x94d049bb133111ebU;
    return x ^ (x >> 31U);
}

uint64_t hash_bytes(uint64_t seed, const void *bytes, size_t size) {
    uint64_t hash = scramble(seed + size);
    for (size_t at = 0; at < size; at += sizeof(uint64_t)) {
        uint64_t word = 0;
        memcpy(&word, (const char *)bytes + at, size - at < sizeof word ? size - at : sizeof word);
        hash = scramble(hash ^ word);
    }
    return hash;
}

static double unit_interval(uint64_t bits) {
    return ((double)(bits >> 12U) + 0.5) * 0x1p-52;
}

double random_normal(uint64_t seed, uint64_t stream, uint64_t index) {
    uint64_t bits = scramble(scramble(scramble(seed) ^ stream) ^ index);
    return sqrt(-2 * log(unit_interval(bits))) * cos(2 * PI * unit_interval(scramble(bits)));
}

static int compare_numbers(const void *a, const void *b) {
    double x = *(const double *)a, y = *(const double *)b;
    return (x > y) - (x < y);
}

void sort_numbers(double *numbers, int count) {
    if (count > 1) qsort(numbers, (size_t)count, sizeof *numbers, compare_numbers);
}
