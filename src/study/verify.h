// Small cases with exact solutions, from templates/data/verify.json, on one device.
#pragma once

#include "device/device.h"

typedef struct {
    const char *name, *kind, *scheme, *measure;
    double error, tolerance; // the error is NaN after a blow-up
    bool passed;
    const char *failure; // of the device, or NULL
} Verdict;

typedef void (*VerdictListener)(const Verdict *verdict, void *context);

// Collective. The settings, a list that ends with NULL, apply to every case. It goes on past a failure of the
// device, and returns the first.
Status verify_device(Device *device, const char *const *settings, VerdictListener report, void *context);
