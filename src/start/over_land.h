// A field of a run with coasts, on its way to another grid.
#pragma once

#include "input/field.h"

// Replaces the values on land by those of the nearest water, so that they do not leak into it. A surface
// stays under any dry ground that lies lower than that water. The field is of the store's frame.
Status continue_over_land(const Store *store, int frame, bool is_surface, FileField *field);
