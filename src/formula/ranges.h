// Bounds on a formula over spans of its variables, by interval arithmetic. They may be wider than the truth.
#pragma once

#include "formula/formula.h"

typedef struct {
    double low, high;
} Span;

// The range of the first result. `spans` has one for each node, and must be filled for those that use nothing
// `varying`.
Span program_range_over(const Program *program, Uses varying, const Span *variables,
                        const Span *in_other_layers, Span *spans);
// Over a span of time, at the place that the program was last run for. `spans` has room for each node.
Span program_range(const Program *program, Span time, Span *spans);
