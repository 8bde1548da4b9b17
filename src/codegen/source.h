// From a variant to OpenCL source.
#pragma once

#include "codegen/variant.h"

// The kernels are built as several programs. Only the first depends on all of a case, so the others are built
// once and serve many.
enum { PROGRAM_STEP, PROGRAM_SERVICE, PROGRAM_SAMPLING, PROGRAM_STIRRING, PROGRAM_SOLVE, PROGRAM_COUNT };

bool variant_has_program(const Variant *variant, int program);

// These append to the text. With VLBM_KERNEL_PATH set, a file in that folder replaces the built-in one.
void source_of_program(const Variant *variant, int program, Text *source);
// All the variant's programs as one.
void source_of_solver(const Variant *variant, Text *source);
void source_of_roofline(const Variant *variant, Text *source);
