// Bringing a file's field to the grid. One that is nowhere negative stays so, and keeps its total.
#pragma once

#include "analysis/setup.h"
#include "method/regrid.h"

// What a pass over all of a field's values finds.
typedef struct {
    double least, most, mean;
    double roughness; // the largest sixth difference, which is 10 at a step of 1
} FieldScan;

// Not collective. It adds the values to the checksum.
Status field_scan(const Gridded *data, FieldScan *scan, uint32_t *checksum);
// Collective. It tries the regridding `how`, and leaves there the one that it took. `input` is the entry of
// the case that the data are for, or NULL.
Status remap(const Setup *setup, const Input *input, const Gridded *data, FieldScan scan, Regridding *how,
             Planes *plane);
