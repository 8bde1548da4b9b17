// When the frames of an input stand, in the run's time. Those of a period are numbered on through its
// repeats, and back before the first.
#pragma once

#include "start/reading.h"

typedef struct {
    double *times; // ascending
    int count;
    double period; // 0 if there is none
} Timeline;

// For an open reading of every frame. The caller frees the times, whatever the status.
Status timeline_of(const Reading *reading, Timeline *timeline);
double timeline_time(const Timeline *timeline, long long frame);
// Which of the file's frames that is.
int timeline_index(const Timeline *timeline, long long frame);
// The last frame that is not after a time, but for round-off. Without a period, it is never the very last.
long long timeline_frame_at(const Timeline *timeline, double time);
// Refuses a run that the frames do not cover from its start to that end.
Status timeline_check_cover(const Timeline *timeline, const Case *c, double end);
