// The implicit solve of long steps: to the zonal modes, down each meridian, and back.
#pragma once

#include "plan/plan.h"

// The solve goes down whole meridians, so the ranks deal out its blocks of wavenumbers.
Band blocks_of_rank(const Plan *plan, int rank);
// The rings whose solution a band needs.
Band solved_rings(const Plan *plan, Band band);
