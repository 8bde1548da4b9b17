// A grid that a file gives by its corner and its spacing, with its values in one run from the north-west.
#pragma once

#include "input/dataset.h"

typedef struct Raster {
    size_t rows, columns;
    double north, west, row_gap, column_gap; // of the cells' centres
    double *values;                          // all of them; or else these two read them from the file
    Array run;
    Status (*read_run)(const Dataset *dataset, const Array *array, const size_t *start, const size_t *count,
                       double *values);
} Raster;

// Replaces a dataset's arrays by y, x and z. The dataset then owns the raster, and z the attributes.
void raster_install(Dataset *dataset, Raster raster, const char *unit_of_axes, Array z);
void raster_release(Raster *raster);
