// Snapshots in other programs' formats. One snapshot at a time is in memory.
#pragma once

#include "output/store.h"

// The format follows from the ending. Without a time (NaN), CSV takes the last snapshot and the others all.
// The others always have the coordinates.
Status export_run(const char *folder, const char *path, double time, bool with_coordinates);

// `frames` counts frames, not rings.
Status export_netcdf(const Store *store, Band frames, const char *path);
Status export_vtk(const Store *store, Band frames, const char *path);

// One frame of every field that the store has; the others are NULL.
typedef struct {
    double *fields[MOST_LAYERS][FIELD_COUNT];
} Frame;

// Start from {0}.
Status frame_read(const Store *store, int index, Frame *frame);
// These two allocate the values, unless they are there.
Status frame_make_room(const Store *store, double **values);
Status frame_read_field(const Store *store, int index, int field, int layer, bool only_wet, double **values);
void frame_release(Frame *frame);

#define NO_NETCDF                                                                                            \
    "this build of vlbm has no NetCDF: install libnetcdf-dev, and build again with -Dnetcdf=enabled"
