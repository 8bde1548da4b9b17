// The operators in formulas, level by level: their arguments as planes, then the stencils, sums and solves,
// and last the polar filter.
#pragma once

#include "plan/plan.h"

// `arguments` describes the pass that writes the arguments: when it runs, its source, what it reads and its
// program. Its name is the stem of all names: the results are the field NAME_results, in the order of the
// calls.
void add_operators(Plan *plan, const Forcing *formulas, Pass arguments);
