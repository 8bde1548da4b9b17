// The rates at which a case's own terms change waves, from their gains: see "The step" in docs/equations.md.
#pragma once

#include "analysis/setup.h"

// In the solver's units, the inverses of the longest steps that are stable, and that follow the slow changes.
typedef struct {
    double stable, slow;
} TermRates;

// `sizes` has the largest value of each of the gains' sizes.
TermRates term_rates(const Setup *setup, const double *sizes);
