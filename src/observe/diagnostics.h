// The numbers that sum up a flow at one time, in the user's units.
#pragma once

#include "observe/budget.h"

// Collective, after a survey with the totals. It fills those of diagnostic_names(), and returns their number.
int diagnostics_of(const Simulation *simulation, const Budget *budget, double *values);
