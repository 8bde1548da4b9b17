// The rates at which a case's own terms change waves, from their gains: see "The step" in docs/equations.md.
#pragma once

#include "analysis/setup.h"

// In the solver's units, the inverses of the longest steps that are stable, and that follow the slow changes.
typedef struct {
    double stable, slow;
} TermRates;

// `sizes` has the largest value of each of the gains' sizes.
TermRates term_rates(const Setup *setup, const double *sizes);

// The inverse of a step that follows what the implicit terms do to the grid's shorter waves; and of one that
// would be stable if they were explicit.
double implicit_rate_on_grid(const Setup *setup);
double implicit_rate_avoided(const Setup *setup);
