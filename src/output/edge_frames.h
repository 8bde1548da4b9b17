// The file in which a run leaves a nest the flow about its edges: see "boundary.frames" in docs/formats.md.
#pragma once

#include "base/files.h"
#include "method/edge_cells.h"

// A record is a time, the size of each value's changes so far, and then the values of each cell.
typedef struct {
    Path path;
    int file, values, frames; // the first is -1 if none is open
    EdgeCells cells;
    double *theta, *phi; // of the rings by their latitudes, and of the columns
} EdgeFrames;

static inline size_t edge_record_values(const EdgeFrames *f) {
    return 1 + (size_t)f->values * (1 + (size_t)edge_cell_count(f->cells));
}

// These two must be released whatever the status. The first cuts off the frames after a time, and for a
// negative one makes the file anew.
Status edge_frames_begin(const char *path, Grid grid, EdgeCells cells, int values, double time,
                         EdgeFrames *frames);
Status edge_frames_open(const char *path, EdgeFrames *frames);
void edge_frames_release(EdgeFrames *frames);
// The first values of a record.
Status edge_frames_read(const EdgeFrames *frames, int frame, size_t count, double *record);
Status edge_frames_add(EdgeFrames *frames, const double *record);
