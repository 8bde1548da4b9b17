// Where the cells of a field lie. A failure's message goes on from "the variable 'u' ".
#pragma once

#include "input/slice.h"
#include "method/regrid.h"

// Its rows and columns are the file's, but from north to south and eastwards where it has such axes. Start
// from {0}.
typedef struct {
    Axis down, along;    // the array's own dimensions
    double *lats, *lons; // in degrees, as they are stored: along those, or of each cell of a curvilinear grid
    double *theta, *phi;
    Vector *positions;
    int rows, columns;
    int first_row; // a band that covers the surface is continued to the poles by its outermost rows
    bool south_first, westward, is_regional, is_flat;
} Placement;

// It must be released whatever the status.
Status placement_find(const Dataset *dataset, const Array *array, const Request *request,
                      Placement *placement);
void placement_release(Placement *placement);
// The geometry of the field, without a way to read it.
Gridded placement_gridded(const Placement *placement);
// The stored row that a row takes its values from, and the column that a stored one goes to.
int placement_stored_row(const Placement *placement, int row);
int placement_column(const Placement *placement, int stored);
Label placement_label(const Placement *placement, int stored_row, int stored_column);

// The end of a message, with a command that brings the file's grid to latitudes and longitudes; or nothing if
// none would.
const char *hint_at_remapping(const Dataset *dataset);
