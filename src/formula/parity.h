// What becomes of a formula beyond a pole, where a stencil needs its values: see docs/equations.md.
#pragma once

#include "formula/formula.h"

// From those of its operands, which are in the graph.
Parity parity_of_node(const Formulas *formulas, const Node *node);
// If its parity is unknown, this tries whether it changes sign, as cos(theta)*u_phi does.
bool formula_is_odd(const Formulas *formulas, Formula formula);
// Refuses an operator whose arguments have the wrong parity, and says what to write.
Status formula_check_parity(const Formulas *formulas, Formula formula);
