// The speed of the stepping that a run uses, with its filter and its step control.
#pragma once

#include "case/case.h"
#include "device/device.h"

typedef struct {
    double mlups, least, most; // the median of the rounds, and their extremes
    double bytes_per_update;   // that unfused stages must move
    Method method;             // resolved
} Speed;

// Collective.
Status bench_case(const Case *c, Device *device, double seconds, Speed *speed);
