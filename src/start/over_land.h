// A field of the sea, continued over the land, so that another grid can take it up to its own shores.
#pragma once

#include "input/field.h"

typedef enum { OVER_LAND_NEAREST, OVER_LAND_SURFACE, OVER_LAND_ZERO } OverLand;

// Land is where `depth` is no more than `dry`; or without a depth, where the field is not finite. The field
// owns the depth from then on.
void continue_over_land(FileField *field, OverLand how, const FileField *depth, double dry);
