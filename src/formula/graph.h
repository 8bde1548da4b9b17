// What the parser of expressions needs of their graph.
#pragma once

#include "formula/formula.h"

enum { LONGEST_NAME = 63, LONGEST_EXPRESSION = 100000, DEEPEST_EXPRESSION = 200, MOST_NODES = 200000 };

// Operators within each other, and different calls of them in all of a case.
enum { DEEPEST_CALL = 8, MOST_CALLS = 256 };

// The units of time that formulas know. The list ends with NULL.
extern const char *const UNIT_NAMES[];

// The size of a unit of angle, or on a plane of one of length; else 0.
double unit_named_in(const Formulas *formulas, const char *name);

Formula graph_constant(Formulas *formulas, double value);
static inline Formula graph_variable(int variable) {
    return 1 + variable;
}
// A variable of the state as it is in another layer: LAYER_ABOVE, LAYER_BELOW or a number from 1.
Formula graph_variable_in(Formulas *formulas, int variable, int layer);
// Adds an operation on some nodes. One on constants alone is worked out at once.
Formula graph_apply(Formulas *formulas, const char *operation, Formula a, Formula b, Formula c);
// The same for any operation, with the detail of an operator. Equal calls of one become the same node.
Formula graph_operate(Formulas *formulas, const Operation *operation, const Formula operands[3], int detail);
// Names an input with every frame that no formula has used yet.
Formula graph_add_series(Formulas *formulas, int variable, const char *name);
int graph_calls(const Formulas *formulas);
// The formula with each variable that is not 0 in `by` replaced by that.
Formula graph_replace(Formulas *formulas, Formula formula, const Formula by[VARIABLE_COUNT]);
// The formula with its vorticity and divergence as calls of operators.
Formula graph_with_calls(Formulas *formulas, Formula formula);
// The value that a formula has in such a layer. It must not look at a neighbour itself.
Formula graph_in_layer(Formulas *formulas, Formula formula, int layer);
// A formula of `layer` that has one of so many in each, and 0 in any further.
Formula graph_by_layer(Formulas *formulas, const Formula *each, int count);
// A `define`, a variable or a constant. The failure suggests a name.
Status graph_look_up(Formulas *formulas, const char *name, Formula *formula);

typedef struct {
    const char *name;
    Formula formula;
} Binding;

// An expression of our own, whose only names are those of the list, which ends with a NULL name.
Formula graph_bound(Formulas *formulas, const char *pattern, const Binding *names);
// The same with the names A, B and V.
Formula graph_pattern(Formulas *formulas, const char *pattern, Formula a, Formula b, Formula v);
// The radius may not be known yet, so the formula must not be a constant.
Formula graph_times_radius(Formulas *formulas, Formula varying);
void graph_note_distance(Formulas *formulas);
int graph_size(const Formulas *formulas);
// Replaces each of the formulas by its derivative by a variable's node or an operator's. All other operators
// count as given.
void graph_differentiate(Formulas *formulas, Formula *some, int count, Formula by);
// The operation on two formulas, or the one of them that is there.
static inline Formula graph_joined(Formulas *f, const char *operation, Formula a, Formula b) {
    return a && b ? graph_apply(f, operation, a, b, 0) : a ? a : b;
}

// The length of the name that starts at `text`; 0 if none does.
size_t name_length(const char *text);
Status parse_expression(Formulas *formulas, const char *text, Formula *formula);
