// From a run directory to scenes and charts.
#pragma once

#include "case/case.h"
#include "output/run_folder.h"
#include "plot/field_view.h"

typedef struct {
    const char *folder;
    Store store, reference; // the second has no frames if the run has none
    Case *c;                // NULL if it cannot be read
    double *bottom;         // on the grid of `field`, once it is asked for
    double tilt;
    FieldView field; // the one last read
} RunView;

// Some frames, in order.
typedef struct {
    int *indices, count;
} Frames;

enum { ANOMALY_NONE, ANOMALY_REST, ANOMALY_ZONAL };

// What a picture shows.
typedef struct {
    int field, view, anomaly;
    bool has_arrows, has_contours;
    int contours;       // their field
    const char *coasts; // a formula that is 0 on them; empty for the usual ones, and NULL for none
} Subject;

// For pictures that are up to so many pixels across, of the snapshots or else the means.
Status run_view_open(const char *folder, int pixels, bool of_means, RunView *view);
void run_view_release(RunView *view);
// At most `most` frames, evenly spread, with the first and the last. The caller frees the indices.
Frames frames_spread(const Store *store, int most);

// Reads a frame of the run or its reference, less what the anomaly takes off.
Status view_read(RunView *view, const Store *store, int field, int frame, int anomaly, FieldView *into);
// What shows most of what goes on.
Status telling_subject(RunView *view, Subject *subject);
Label label_frame(const Store *store, int frame);
// The seconds in the unit of an axis of time, and that axis's name.
double time_axis(const Store *store, double last, Label *name);
Label label_unit(const char *unit); // in brackets after a space, or empty
Label label_quantity(const Store *store, int field, int anomaly);
// Along the flow's own meridian, beside the reference.
Status profile_chart(RunView *view, Subject subject, Frames frames, Chart *chart);
// An axis that holds all of the frames.
Status profile_range(RunView *view, Subject subject, Frames frames, Range *range);

Label spaced(const char *name); // without its underscores
// The names of a run's charts: those of several curves, and then the columns of its tables.
StringList run_chart_names(const RunView *view, bool all_columns);
#define HOVMOLLER "hovmoller"
#define PROBES "probes"
// `field` is that of the probes; -1 leaves the choice to the chart.
Status run_chart(const RunView *view, const char *name, int field, Frames frames, Chart *chart);
