// The series of a run's probes, beside what was observed there.
#pragma once

#include "plot/run_view.h"

// In the layer that the store is turned to. A field of -1 is the surface, or else the first.
Status probe_chart(const RunView *view, int field, Chart *chart);
