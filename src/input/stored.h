// The fields of a run's own store, for another grid.
#pragma once

#include "input/field.h"

void field_of_frame(const Store *store, int which, int frame, FileField *field);
// Fills a whole grid.
Status stored_resample(const Store *store, int which, int frame, Grid grid, double *values);
