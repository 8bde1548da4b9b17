// A scalar and a tangent vector that a case gives as formulas, in the user's units.
#pragma once

#include "case/case.h"

// Gives the names that are fields of their own, the inputs and `balanced`: it sets those that the program
// uses. A start that is tilted is evaluated at the place `own`, and lands on `cell`.
typedef struct {
    void (*set)(void *context, Place own, Place cell, Program *program);
    void *context;
    int layer; // from 0
} Lookup;

// Sets all that a program knows of a place.
void lookup_place(Lookup lookup, Program *program, Place own, Place cell);

typedef struct {
    Program program;
    Lookup lookup;
    bool varies_with_longitude;
    const Surface *surface;
} FlowFormula;

// `vector` has ALONG_COUNT formulas, or is NULL.
FlowFormula flow_formula_of(const Case *c, Lookup lookup, Formula scalar, const Formula *vector);
void flow_formula_release(FlowFormula *formula);

static inline void flow_formula_set_time(FlowFormula *formula, double time) {
    formula->program.variables[VARIABLE_T] = time;
}
Flow flow_formula_at(FlowFormula *formula, Place place);
// At the place `own` of a tilted flow, and not yet turned.
Flow flow_formula_own(FlowFormula *formula, Place own, Place cell);
// The flow at `place` after it has been tilted.
Flow flow_formula_tilted(FlowFormula *formula, Place place, double tilt);
// Tests the symmetry by sampling. If the flow is not axisymmetric, `where` gets a place that shows it.
bool flow_formula_is_axisymmetric(FlowFormula *formula, Place *where);
