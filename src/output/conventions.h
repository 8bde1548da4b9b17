// The coordinates of snapshots, and their attributes by the CF conventions: the same in Zarr and NetCDF.
#pragma once

#include "output/store.h"

enum { AXIS_TIME, AXIS_LAT, AXIS_LON, AXIS_COUNT };
enum {
    COORDINATE_THETA = AXIS_COUNT,
    COORDINATE_PHI,
    COORDINATE_AREA,
    COORDINATE_S,
    COORDINATE_R,
    COORDINATE_Z,
    COORDINATE_COUNT
};
extern const char *const COORDINATE_NAMES[];

#define OTHER_NAME_OF_AREA "cell_area"
#define TIME_BOUNDS "time_bnds"

// Whether its axes are latitudes and longitudes, or y and x.
static inline bool store_has_map_axes(const Store *store) {
    return !store->grid.surface || store->grid.surface->is_region;
}

const char *coordinate_name(const Store *store, int coordinate);
bool store_has_coordinate(const Store *store, int coordinate);
#define FOR_COORDINATES(i, store, first)                                                                     \
    for (int(i) = (first); (i) < COORDINATE_COUNT; (i)++)                                                    \
        if (store_has_coordinate(store, i))

int coordinate_axis(int coordinate);
// The coordinate that names an axis. Off the sphere latitudes may repeat, so the rings go by theta.
int axis_coordinate(const Store *store, int axis);
int axis_length(const Store *store, int axis);
// The caller frees what these return.
Text other_coordinates(const Store *store); // the names of those that name no axis
double *coordinate_values(const Store *store, int coordinate);
cJSON *coordinate_attributes(const Store *store, int coordinate);
cJSON *field_attributes(const Store *store, int field);
cJSON *store_attributes(const Store *store);

// The unit of a time in a case's own units. It equals 1, but at a plain "1" cdo would print a complaint among
// its results.
#define PURE_TIME_UNIT "second/second"
