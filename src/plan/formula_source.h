// Formulas as OpenCL source. It is made from the parsed graph, so none of the user's text is in it.
#pragma once

#include "plan/formula_parts.h"

// Appends the function case_NAME.
void source_add_formulas(const Forcing *forcing, const char *name, bool is_single, Text *source);
