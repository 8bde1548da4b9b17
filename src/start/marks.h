// An input's `missing` and `outside` may be marks, such as -9999, which its formulas test for. A mark must
// not be mixed with values, or the cells along its edge would be neither.
#pragma once

#include "analysis/setup.h"
#include "method/regrid.h"

typedef struct {
    double missing, outside; // NaN where it is no mark
    Span range;              // of the other values
} Marks;

static inline bool has_marks(Marks marks) {
    return !isnan(marks.missing) || !isnan(marks.outside);
}

// `input` may be NULL.
Status marks_find(const Case *c, const Input *input, const Gridded *data, Marks *marks);
// A cell that is marked for the most part gets the mark, and any other the mean of its unmarked part.
Status resample_with_marks(const Gridded *data, Marks marks, Grid grid, Band band, double *values);
// The share of each cell that lies beyond the region of the data.
Status resample_share_beyond(const Gridded *data, Grid grid, Band band, double *values);
