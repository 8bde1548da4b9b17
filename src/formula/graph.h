// What the parser of expressions needs of their graph.
#pragma once

#include "formula/formula.h"

enum { LONGEST_NAME = 63, LONGEST_EXPRESSION = 100000, DEEPEST_EXPRESSION = 200, MOST_NODES = 200000 };

// The units of time that formulas know. The list ends with NULL.
extern const char *const UNIT_NAMES[];

Formula graph_constant(Formulas *formulas, double value);
static inline Formula graph_variable(int variable) {
    return 1 + variable;
}
// Adds an operation on some nodes. One on constants alone is worked out at once.
Formula graph_apply(Formulas *formulas, const char *operation, Formula a, Formula b, Formula c);
// A `define`, a variable or a constant. The failure suggests a name.
Status graph_look_up(Formulas *formulas, const char *name, Formula *formula);

// An expression of our own, whose only names are A, B and V.
Formula graph_pattern(Formulas *formulas, const char *pattern, Formula a, Formula b, Formula v);
void graph_note_distance(Formulas *formulas);
int graph_size(const Formulas *formulas);
// Replaces each of the formulas by its derivative.
void graph_differentiate(Formulas *formulas, Formula *some, int count, int variable);

// The length of the name that starts at `text`; 0 if none does.
size_t name_length(const char *text);
Status parse_expression(Formulas *formulas, const char *text, Formula *formula);
