// A scalar and a tangent vector that a case gives as formulas, in the user's units.
#pragma once

#include "case/case.h"

typedef struct Balance Balance;

typedef struct {
    Program program;
    Balance *balance; // if the scalar uses `balanced`
    bool varies_with_longitude;
} FlowFormula;

// `vector` has ALONG_COUNT formulas, or is NULL.
FlowFormula flow_formula_of(const Case *c, Formula scalar, const Formula *vector);
static inline FlowFormula initial_formula(const Case *c) {
    return flow_formula_of(c, c->initial.density, c->initial.velocity);
}
void flow_formula_release(FlowFormula *formula);

static inline void flow_formula_set_time(FlowFormula *formula, double time) {
    formula->program.variables[VARIABLE_T] = time;
}
Flow flow_formula_at(FlowFormula *formula, Place place);
// The flow at `place` after it has been tilted.
Flow flow_formula_tilted(FlowFormula *formula, Place place, double tilt);
// By sampling. If it is not, `where` is a place that shows it.
bool flow_formula_is_axisymmetric(FlowFormula *formula, Place *where);

// The depth whose slope balances the zonal mean of the initial wind, at the case's mean depth.
Balance *balance_new(const Case *c);
void balance_release(Balance *balance);
double balance_depth(Balance *balance, Place place);
