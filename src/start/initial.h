// The flow that the keys of `initial` describe.
#pragma once

#include "analysis/setup.h"

// Fills this rank's rings, in the user's units.
Status initial_fill(const Setup *setup, Planes *flow);
