// Memory, the clock, hashing and small arithmetic. It also brings the standard headers that most files need.
#pragma once

#include <math.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#define COUNT(array) ((int)(sizeof(array) / sizeof((array)[0])))
#define PI 3.14159265358979323846

// Zeroed memory. These abort when it runs out: a grid is checked against the memory before it is allocated.
void *allocate(size_t count, size_t size) __attribute__((returns_nonnull));
void *reallocate(void *memory, size_t count, size_t size) __attribute__((returns_nonnull));
char *copy_string(const char *string) __attribute__((returns_nonnull));
#define NEW(type, count) ((type *)allocate((size_t)(count), sizeof(type)))

// Before the declaration of a variable: it is released wherever its block ends, so TRY may follow. It must
// start with a value that can be released, such as {0} or NULL.
#define AUTO(release) __attribute__((cleanup(release)))
// For a function that releases through a pointer, makes the one that AUTO needs for a variable of that
// pointer.
#define RELEASE_AT(release, Type)                                                                            \
    static inline void release##_at(__typeof__(Type) **variable) {                                           \
        release(*variable);                                                                                  \
    }
#define AUTO_FREE AUTO(free_at)
static inline void free_at(void *variable) {
    void *memory;
    memcpy(&memory, variable, sizeof memory);
    free(memory);
}

// Bytes that this process may still take, of the machine's memory or of a limit. A library shares the process
// with a program, and with other simulations.
double host_memory_left(void);
// The limit of a container or a scheduler's job, or infinity. `list` names the process's groups under `root`.
double control_group_memory(const char *list, const char *root);
double clock_seconds(void);
// The processor time of the calling thread.
double thread_seconds(void);

uint64_t hash_bytes(uint64_t seed, const void *bytes, size_t size);
// The index-th standard normal number of a stream. It has no state, so every rank and restart agrees.
double random_normal(uint64_t seed, uint64_t stream, uint64_t index);

void sort_numbers(double *numbers, int count);

static inline int min_int(int a, int b) {
    return a < b ? a : b;
}
static inline int max_int(int a, int b) {
    return a > b ? a : b;
}
static inline int clamp_int(int value, int low, int high) {
    return min_int(max_int(value, low), high);
}
static inline int divide_up(int a, int b) {
    return (a + b - 1) / b;
}
static inline int round_up(int a, int b) {
    return divide_up(a, b) * b;
}
static inline int wrap_index(int index, int count) {
    return (index % count + count) % count;
}
static inline double square(double x) {
    return x * x;
}
// NaN, which stands for a number that was not given, is the same as itself.
static inline bool same_number(double a, double b) {
    return a == b || (isnan(a) && isnan(b));
}
