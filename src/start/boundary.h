// The fields of boundary.from, by their BEYOND_ numbers. Each has every frame, and goes on over land.
#pragma once

#include "input/source.h"

// Of a run or a file.
Status boundary_of_source(const Source *source, const Case *c, int beyond, StartField *field);
// Of the frames that a nest's parent has left.
Status boundary_of_frames(const Case *c, int beyond, StartField *field);
