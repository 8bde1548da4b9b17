// Joining the files of a program. It does the part of a preprocessor that a driver cannot: it follows
// `#include "FILE"`, once for each file, and takes out the branches of `#if` that the plan rules out. So a
// feature that is off leaves no code, and a source in single precision does not so much as mention doubles.
#pragma once

#include "plan/plan.h"

// Start from {plan}.
typedef struct {
    const Plan *plan;
    StringList included;
    Text code;
    bool shows_choices; // also the macros that only chose among the lines, if they are on
} Expansion;

// With VLBM_KERNEL_PATH set, a file in that folder replaces the built-in one.
void expand_file(Expansion *expansion, const char *name);
// Appends the code to the source, after the plan's macros that it mentions, and releases the expansion.
// Leaving out the other macros lets more cases share a build.
void expansion_finish(Expansion *expansion, Text *source);
