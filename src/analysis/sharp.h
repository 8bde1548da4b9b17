// What the users of libsharp share. Only for a build that has it.
#pragma once

#include "method/grid.h"

#include <libsharp/sharp.h>
#include <libsharp/sharp_almhelpers.h>

// A transform of some rings of a grid, which lie one after the other with `stride` values from cell to cell.
// `weights` are those of all the grid's rings in an integral over the sphere, or NULL for a synthesis.
typedef struct {
    Grid grid;
    Band rings;
    const double *weights;
    int stride;
} SharpRings;

// Complex coefficients to a degree, with the orders that the grid holds.
sharp_alm_info *sharp_layout(Grid grid, int highest);
// It adds to its result.
void sharp_transform(sharp_jobtype job, int spin, SharpRings rings, const sharp_alm_info *layout,
                     double **coefficients, double **maps);
