// The values that a nest's parent has left it, as fields with every frame.
#pragma once

#include "input/field.h"

// The cells that the file leaves out are NaN.
Status field_of_edge_frames(const char *path, int value, FileField *field);
