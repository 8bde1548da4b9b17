// Fields from files, interpolated to a grid.
#pragma once

#include "analysis/planes.h"
#include "case/case.h"
#include "output/store.h"

// Fills this rank's rings from initial.from, in the user's units. `has_density` says whether it took one.
Status import_flow(const Case *c, Planes *flow, bool *has_density);
Status import_netcdf(const Case *c, Planes *flow, bool *has_density);
Status import_field(const Store *store, int field, int frame, Grid grid, Band band, double *values);
