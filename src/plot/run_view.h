// A run directory, opened for its pictures.
#pragma once

#include "case/case.h"
#include "output/run_folder.h"
#include "plot/field_view.h"

typedef struct RunView {
    const char *folder;
    Store store, reference; // the second has no frames if the run has none
    Case *c;                // NULL if it cannot be read
    double *bottom;         // on the grid of `field`, once it is asked for
    double tilt;
    FieldView field;                 // the one last read
    int pixels, kind;                // as it was opened
    const struct RunView *outermost; // of a nest that is drawn within it; or NULL
} RunView;

// Some frames, in order.
typedef struct {
    int *indices, count;
} Frames;

enum { ANOMALY_NONE, ANOMALY_REST, ANOMALY_ZONAL };

enum { OF_SNAPSHOTS, OF_MEANS, OF_EXTREMES, OF_HARMONICS };

// For pictures that are up to so many pixels across, of one of those stores.
Status run_view_open(const char *folder, int pixels, int store, RunView *view);
void run_view_release(RunView *view);
// Turns its store to the layer that --layer names, or for 0 to the first that it has.
Status run_view_turn_to(RunView *view, int layer);
// At most `most` frames, evenly spread, with the first and the last. The caller frees the indices.
Frames frames_spread(const Store *store, int most);

// Reads a frame of the run or its reference, less what the anomaly takes off.
Status view_read(RunView *view, const Store *store, int field, int frame, int anomaly, FieldView *into);
