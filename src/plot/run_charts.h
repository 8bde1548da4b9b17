// Charts of a run's tables.
#pragma once

#include "plot/run_view.h"

#include <strings.h>

// The names of a run's charts: those of several curves, and then the columns of its tables.
StringList run_chart_names(const RunView *view, bool all_columns);
#define HOVMOLLER "hovmoller"
#define ZONAL_TIME "zonal-time"
#define PROBES "probes"
#define ZONAL_MEAN "zonal-mean"
// Whether a chart shows a field in colours, against the time.
static inline bool is_diagram(const char *name) {
    return strcasecmp(name, HOVMOLLER) == 0 || strcasecmp(name, ZONAL_TIME) == 0;
}
// Whether its first line can stand for a run among others.
bool run_chart_has_chief_line(const char *name);
// `field` is that of the probes or the zonal mean; -1 leaves the choice to the chart. These, and the spectra,
// are of the layer that the store is turned to. A column of the diagnostics is only if `is_of_layer`.
Status run_chart(const RunView *view, const char *name, int field, bool is_of_layer, Frames frames,
                 Chart *chart);
