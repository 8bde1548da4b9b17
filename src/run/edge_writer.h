// Leaves each nest the frames of its boundary: as few of the steps as linear interpolation needs. Calls are
// collective.
#pragma once

#include "observe/edge_samples.h"
#include "output/edge_frames.h"

typedef struct {
    EdgeFrames file;
    double *first, *earlier, *later; // its first record, and its last two
} EdgeWriter;

// Start from {simulation, folder}.
typedef struct {
    Simulation *simulation;
    Path folder;
    EdgeWriter of[MOST_NAMED];
} EdgeWriters;

// Makes the files, or cuts them back to the clock's time.
Status edge_writers_begin(EdgeWriters *writers);
// Takes the simulation's samples, and drops them if its flow has blown up.
Status edge_writers_add(EdgeWriters *writers);
Status edge_writers_sync(const EdgeWriters *writers);
void edge_writers_release(EdgeWriters *writers);
