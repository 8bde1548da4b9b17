// The parts of a kernel's source that are generated. Each call appends to the text.
#pragma once

#include "codegen/variant.h"

// The macros that `code` mentions. Leaving out the others lets more variants share its program.
void source_add_macros(const Variant *variant, const char *code, Text *source);
void source_add_quadrature(const Method *method, Text *source);
void source_add_shells(const Method *method, Text *source);
// As the function case_NAME.
void source_add_formulas(const Forcing *forcing, const char *name, Text *source);
