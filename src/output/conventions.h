// The coordinates of snapshots, and their attributes by the CF conventions: the same in Zarr and NetCDF.
#pragma once

#include "output/store.h"

enum { AXIS_TIME, AXIS_LAT, AXIS_LON, AXIS_COUNT };
enum { COORDINATE_THETA = AXIS_COUNT, COORDINATE_PHI, COORDINATE_COUNT };
extern const char *const COORDINATE_NAMES[];

int coordinate_axis(int coordinate);
int axis_length(const Store *store, int axis);
// The caller frees these.
double *coordinate_values(const Store *store, int coordinate);
cJSON *coordinate_attributes(const Store *store, int coordinate);
cJSON *field_attributes(const Store *store, int field);
cJSON *store_attributes(const Store *store);

// Of a time in a case's own units. It equals 1, at which cdo would print a complaint among its results.
#define PURE_TIME_UNIT "second/second"
