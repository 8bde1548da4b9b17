// The parts of a kernel's source that are generated. Each call appends to the text.
#pragma once

#include "codegen/variant.h"

#include <ctype.h>

static inline bool is_in_name(char c) {
    return isalnum((unsigned char)c) || c == '_';
}

// The macros that `code` mentions. Leaving out the others lets more variants share its program.
void source_add_macros(const Variant *variant, const char *code, Text *source);
void source_add_quadrature(const Method *method, Text *source);
void source_add_shells(const Method *method, Text *source);
// Adds the formulas as the function case_NAME.
void source_add_formulas(const Forcing *forcing, const char *name, Text *source);
// A file of kernels for a CPU, in which each kernel only calls a function that has its body.
void source_add_with_bodies_apart(const char *text, Text *code);
