// The range that a tracer without a source keeps to.
#pragma once

#include "analysis/setup.h"

// Collective. The cells' own range, with room for the smooth peaks that lie between them.
TracerBounds tracer_bounds_of(const Setup *setup, Planes *flow);
