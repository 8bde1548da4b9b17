// The parts of formulas that the host works out, as the fields of a plan.
#pragma once

#include "plan/plan.h"

// These fill its planes and its constants.
void fill_parts_of(const Content *content, Forcing *formulas);
void fill_constants_of(const Content *content, Forcing *formulas);
