// Writes frames to a store while the run goes on. Calls that return a status are collective.
#pragma once

#include "analysis/setup.h"
#include "base/worker.h"
#include "output/store.h"

// Gives a row for each field.
typedef double *const *(*RingSource)(void *context, int layer, int ring);

// A source for fields that are all there: for each, its row at one ring, which the later rows follow.
typedef struct {
    int first_ring, columns;
    double *firsts[MOST_LAYERS][FIELD_COUNT], *rows[FIELD_COUNT];
} PlaneRows;

double *const *plane_rows_at(void *plane_rows, int layer, int ring);

typedef struct {
    Store store;
    const Setup *setup;
    RingSource source;
    void *context;
    Window cells; // of the grid, that the store has
    // For each rank: the rings of the chunks that it writes, its own rings before them, and those of them
    // that are other ranks'.
    Band *chunks, *lent, *borrowed;
    char *chunk,
        *guests; // as [field][ring][column]: the one being written, and the borrowed rings of each layer
    Worker worker;
    bool pending;
    int synced; // frames that are surely on the disk
} Snapshots;

// Prepares a store of the case's fields. The caller may change it until snapshots_begin().
void snapshots_prepare(Snapshots *snapshots, const Setup *setup, const char *path, const LayerFields *fields,
                       RingSource source, void *context);
// It has only a region's own cells, unless this follows.
void snapshots_include_margins(Snapshots *snapshots);
// For a store of the flow: with coasts, it says which depth is dry.
void snapshots_note_land(Snapshots *snapshots);
void snapshots_release(Snapshots *snapshots);
// Makes the store, or cuts it back to its first frames.
Status snapshots_begin(Snapshots *snapshots, int frames);
// Another thread calls the source, which must be left alone until the frame has settled.
Status snapshots_add(Snapshots *snapshots, double time);
// Waits for the frame that is being written, and shows it to readers.
Status snapshots_settle(Snapshots *snapshots);
Status snapshots_sync(Snapshots *snapshots);
// Makes a store of one frame in double precision, and puts all of it on the disk.
Status snapshots_write_once(Snapshots *snapshots, double time);
// Of each value in a snapshot.
size_t stored_bytes(const Setup *setup);
