// Fields from files, interpolated to a grid.
#pragma once

#include "analysis/planes.h"
#include "case/case.h"
#include "output/store.h"

// Fills this rank's rings from initial.from, in the user's units. `has_density` says whether it took one.
Status import_flow(const Case *c, Planes *flow, bool *has_density);
Status import_netcdf(const Case *c, Planes *flow, bool *has_density);
Status import_field(const Store *store, int field, int frame, Grid grid, Band band, double *values);
// A checksum of what initial.from gives, whatever the grid that takes it; 0 if the case has no such key.
Status import_checksum(const Case *c, uint32_t *checksum);
// Whether initial.from is a run that began with the random flow of this case's seed.
bool import_has_same_random_flow(const Case *c);
