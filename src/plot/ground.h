// The bottom of a run, and its inputs, from its case and the copies that it keeps.
#pragma once

#include "base/status.h"
#include "method/grid.h"

// A formula of the place, or for NULL the bottom, at the cells of any grid. The caller frees the values.
Status ground_of(const char *folder, const char *formula, Grid grid, double **values);
// A field that is 0 on the coasts. For an empty formula they are those of the input that the bottom is made
// of, or else a contour of the bottom itself.
Status coasts_of(const char *folder, const char *formula, Grid grid, double **values);
