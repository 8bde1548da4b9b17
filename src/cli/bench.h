// What `vlbm bench` has measured, and how it tells that.
#pragma once

#include "study/bench.h"

// The row of long steps comes after those of the schemes.
enum {
    LONG_STEPS_ROW = ADVECTION_COUNT,
    MOST_FEATURES = 12,
    MOST_ROWS = 2 * (LONG_STEPS_ROW + 1) + MOST_FEATURES
};

typedef struct {
    Case *cases[MOST_ROWS];
    Speed speeds[MOST_ROWS];
    Label features[MOST_ROWS]; // empty for a plain flow
    char *failures[MOST_ROWS]; // of the device, or NULL
    int count, measured;
    Roofline roofline;
} Bench;

cJSON *bench_as_json(const Bench *bench, const DeviceInfo *device);
void bench_print(const Bench *bench, const DeviceInfo *device);
