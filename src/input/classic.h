// The library reads what a classic NetCDF file lacks as zeros, so its header must be asked how long it should
// be.
#pragma once

#include "base/status.h"

// Refuses a classic file that is cut short. Any other kind passes.
Status classic_check_length(const char *path);
