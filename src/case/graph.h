// What the parser of expressions needs of their graph.
#pragma once

#include "case/formula.h"

enum { LONGEST_NAME = 63, LONGEST_EXPRESSION = 100000, DEEPEST_EXPRESSION = 200, MOST_NODES = 200000 };

// The units of time that formulas know. The list ends with NULL.
extern const char *const UNIT_NAMES[];

Formula graph_constant(Formulas *formulas, double value);
// Constants are folded.
Formula graph_apply(Formulas *formulas, const char *operation, Formula a, Formula b, Formula c);
// A `define`, a variable or a constant. The failure suggests a name.
Status graph_look_up(Formulas *formulas, const char *name, Formula *formula);

// The length of the name that starts at `text`; 0 if none does.
size_t name_length(const char *text);
Status parse_expression(Formulas *formulas, const char *text, Formula *formula);
