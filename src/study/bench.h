// The speed of the stepping that a run uses, with its filter and its step control.
#pragma once

#include "solver/solver.h"
#include "study/roofline.h"

typedef struct {
    double mlups, least, most; // the median of the rounds, and their extremes
    double bytes_per_update;   // that unfused stages must move
    Method method;             // resolved
    TilingTrials trials;       // none in the CPU layout
} Speed;

// Collective. On a GPU it first tries each walk and tiling, and the device keeps the fastest for later runs.
Status bench_case(const Case *c, Device *device, double seconds, Speed *speed);
