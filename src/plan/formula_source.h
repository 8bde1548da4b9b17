// Formulas as functions in OpenCL C.
#pragma once

#include "plan/plan.h"

// Writes case_NAME() for their own results; and if they have any, case_NAME_arguments() for their operators
// and case_sizes(). Their planes are the fields NAME_parts and NAME_results.
void source_add_formulas(const Plan *plan, const Forcing *forcing, const char *name, Text *source);
