// What the case of the run that initial.from names adds to its fields.
#pragma once

#include "input/source.h"

// NULL if initial.from is not a run directory, or its case cannot be read.
Case *earlier_case(const char *from);
// Turns that run's depth into its surface. The field owns the earlier case from then on.
Status add_bottom(const char *from, Case *earlier, FileField *depth);
// Replaces the depth by the height of the surface, if both runs have a bottom and their grids differ. The
// depth has the bottom's steps, which the new grid has elsewhere.
Status prefer_surface(const Case *c, const Source *source, StartField *depth);
