// Gives a raster the arrays of any other dataset.
#pragma once

#include "input/dataset.h"

// Replaces a dataset's arrays by y, x and z. The dataset then owns the raster, and z the attributes.
void raster_install(Dataset *dataset, Raster raster, const char *unit_of_axes, Array z);
