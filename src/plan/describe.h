// A plan as text.
#pragma once

#include "plan/plan.h"

// Appends its fields and its passes, as two tables.
void plan_describe(const Plan *plan, Text *text);
