// Warnings about a run by long steps.
#pragma once

#include "stepping/steps.h"

typedef struct {
    bool on_shock, on_gain, on_waves, on_round_off;
    double checked_step; // for which the forces have been searched for pulses; infinite after a warning
} LongStepAdvised;

// Collective. After a survey. No warning is given twice.
void advise_on_long_steps(const Simulation *simulation, LongStepAdvised *advised);
