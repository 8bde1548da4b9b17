// The passes that come before the solve of a stack's long step, and after it.
#pragma once

#include "plan/plan.h"

void add_projection(Plan *plan);
void add_spreading(Plan *plan);
