// The flow that the keys of `initial` describe.
#pragma once

#include "start/inputs.h"

// Fills this rank's rings, in the user's units.
Status initial_fill(const Setup *setup, const Inputs *inputs, Planes *flow);
