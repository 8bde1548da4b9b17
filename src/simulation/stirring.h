// Random stirring: a solenoidal force that is drawn anew after each correlation time, and held in between.
#pragma once

#include "analysis/setup.h"
#include "solver/solver.h"

typedef struct {
    RandomField *field; // NULL if the case has no stirring
    uint64_t seed;
    double rate, period; // in the solver's units
    double drawn;        // the draw that the device holds
} Stirring;

Stirring stirring_of(const Setup *setup);
// Takes the steps, in pieces that each have one draw.
void stirring_advance(Stirring *stirring, Solver *solver, Steps steps);
