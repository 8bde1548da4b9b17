// Random stirring: a solenoidal force that is drawn anew after each correlation time, and held in between.
#pragma once

#include "analysis/setup.h"
#include "solver/solver.h"

typedef struct {
    RandomField *field; // NULL if the case has no stirring
    uint64_t seed, salt;
    double rate, period; // in the solver's units
    double drawn;        // the draw that the device holds
} Stirring;

// For a case that has it. By the first rules, the default period takes no account of the sphere or the
// losses.
Stirring stirring_of(const Setup *setup, uint64_t salt, bool has_first_rules);
// The longest that a draw may be held, in the solver's units, for the flow to take the stated rate from it.
double stirring_longest_hold(const Setup *setup);
// Takes the steps, in pieces that each have one draw.
void stirring_advance(Stirring *stirring, Solver *solver, Steps steps);
