// Writes frames to a store while the run goes on. Calls that return a status are collective.
#pragma once

#include "analysis/setup.h"
#include "base/worker.h"
#include "output/store.h"

typedef struct {
    Store store;
    const Setup *setup;
    Band *chunks; // the rings of the chunks that each rank writes
    Band held;
    char *values; // [field][held ring][column]
    Worker worker;
    bool pending;
    int synced; // frames that are surely on the disk
} Snapshots;

// Gives a row for each field.
typedef double *const *(*RingSource)(void *context, int ring);

void snapshots_prepare(Snapshots *snapshots, const Setup *setup, const char *path, FieldSet fields);
void snapshots_release(Snapshots *snapshots);
// Makes the store, or cuts it back to its first frames.
Status snapshots_begin(Snapshots *snapshots, int frames);
// Returns when the values are copied.
Status snapshots_add(Snapshots *snapshots, double time, RingSource source, void *context);
// Waits for the frame that is being written, and shows it to readers.
Status snapshots_settle(Snapshots *snapshots);
Status snapshots_sync(Snapshots *snapshots);
