// Random stirring: a solenoidal force that is drawn anew after each correlation time, and held in between.
#pragma once

#include "analysis/setup.h"
#include "solver/solver.h"

typedef struct {
    RandomField *field; // NULL if the case has no stirring
    uint64_t seed, salt;
    double rate, period; // in the solver's units
    bool is_averaged;    // whether a step takes the mean of its draws, or only the one at its middle
    double drawn;        // the draw that the device holds; NaN for a mean
} Stirring;

// The case must have stirring.
Stirring stirring_of(const Setup *setup, uint64_t salt);
// The longest that a draw may be held, in the solver's units, for the flow to take the stated rate from it.
double stirring_longest_hold(const Setup *setup);
// Takes the steps, in pieces that each have one force.
void stirring_advance(Stirring *stirring, Solver *solver, Steps steps);
