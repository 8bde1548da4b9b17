// The device's own limits, measured through the same driver as the solver.
#pragma once

#include "device/device.h"

// Bytes per second of a[i] = b[i] + 3 c[i], and seconds per empty launch.
typedef struct {
    double bandwidth, launch_seconds;
} Roofline;

Status measure_roofline(Device *device, Roofline *found);
