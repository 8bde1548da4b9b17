// An input with every frame of its file, of which two are held at a time. Calls that return a status are
// collective, unless they say otherwise.
#pragma once

#include "start/timeline.h"

typedef struct {
    Reading reading;
    Timeline timeline;
    long long held; // the earlier of the two frames
    FramePair frames;
} TimeSeries;

// It holds the frames about t = 0. `before` is the record of the run that goes on, or NULL, and a file that
// has changed since is refused. The series must be released whether or not it opens.
Status series_open(const Setup *setup, const Input *input, const cJSON *before, TimeSeries **series,
                   cJSON **record);
void series_release(TimeSeries *series);
// Holds the frames between which the steps from that time go, and sets `has_moved` if they are others.
Status series_move_to(const Setup *setup, TimeSeries *series, double time, bool *has_moved);
// A checksum of the frames that a case needs, for an open reading. Not collective.
Status series_checksum(Reading *reading, uint32_t *checksum);
