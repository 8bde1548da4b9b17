// Bounds on a formula over a span of time, by interval arithmetic. They may be wider than the truth.
#pragma once

#include "formula/formula.h"

typedef struct {
    double low, high;
} Span;

// Of the first result, at the place that the program was last run for. `spans` has room for each node.
Span program_range(const Program *program, Span time, Span *spans);
