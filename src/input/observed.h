// What was measured at the probes.
#pragma once

#include "case/case.h"

typedef struct {
    double *times, *values; // from the case's t = 0, and in SI
    int count;
} Observations;

// They must be released whether or not they are read. A probe without any has none.
Status observations_read(const Case *c, int probe, Observations *observations);
void observations_release(Observations *observations);
