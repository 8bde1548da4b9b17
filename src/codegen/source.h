// From a plan to OpenCL source. Each call appends to the text.
#pragma once

#include "plan/plan.h"

// The kernel of a pass. In the CPU layout, the passes of a stage have one between them.
Label kernel_name(const Plan *plan, const Pass *pass);
// Among the passes that share its kernel in the CPU layout.
int pass_number(const Plan *plan, const Pass *pass);
// The fields and numbers that each kernel of a program takes, in their order. The caller frees the list.
FieldList program_parameters(const Plan *plan, const char *program);

// Without a name, all the plan's programs as one.
void source_of_program(const Plan *plan, const char *program, Text *source);
// A file that has its own kernels.
void source_of_file(const Plan *plan, const char *name, Text *source);
