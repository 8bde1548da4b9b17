// Pictures of a run or a sweep, as files.
#pragma once

#include "plot/subject.h"

// What is NULL, 0 or NaN is chosen from the data.
typedef struct {
    const char *field, *chart, *out, *title;
    Numbers times;
    bool as_frames;
    int view;
    Page page;
    Range range;
    double lat, lon;
    const char *contours, *coasts; // the second may be empty, for the usual ones
    bool has_arrows, has_particles, is_log;
    int anomaly, store;
    Region region;
    Palette palette;
    bool has_region; // which is as it was given
    int layer;       // from 1
    SectionLine line;
} PlotRequest;

// Calls `wrote` with each file's path.
Status plot_folder(const char *folder, const PlotRequest *request, void (*wrote)(const char *path));
