// A field along the flow's own meridian, beside the reference.
#pragma once

#include "plot/subject.h"

Status profile_chart(RunView *view, Subject subject, Frames frames, Chart *chart);
// An axis that holds all of the frames.
Status profile_range(RunView *view, Subject subject, Frames frames, Range *range);
