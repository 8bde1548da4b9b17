// Charts of a run's tables.
#pragma once

#include "plot/run_view.h"

// The names of a run's charts: those of several curves, and then the columns of its tables.
StringList run_chart_names(const RunView *view, bool all_columns);
#define HOVMOLLER "hovmoller"
#define PROBES "probes"
#define ZONAL_MEAN "zonal-mean"
// `field` is that of the probes or the zonal mean; -1 leaves the choice to the chart.
Status run_chart(const RunView *view, const char *name, int field, Frames frames, Chart *chart);
