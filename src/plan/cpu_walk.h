// The walks in the CPU layout, fitted to the cores and their caches. No choice here changes a result.
#pragma once

#include "plan/plan.h"

void add_cpu_walk(Plan *plan, const char *source);
