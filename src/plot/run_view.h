// From a run directory to scenes and charts.
#pragma once

#include "output/run_folder.h"
#include "plot/field_view.h"

typedef struct {
    const char *folder;
    Store store, reference; // the second has no frames if the run has none
    double tilt;
    FieldView field; // the one last read
} RunView;

// Some frames, in order.
typedef struct {
    int *indices, count;
} Frames;

// For pictures that are up to so many pixels across.
Status run_view_open(const char *folder, int pixels, RunView *view);
void run_view_release(RunView *view);
// At most `most` frames, evenly spread, with the first and the last. The caller frees the indices.
Frames frames_spread(const Store *store, int most);

// The field that shows most of what goes on.
Status telling_field(RunView *view, int *field);
Label label_unit(const char *unit); // in brackets after a space, or empty
Label label_quantity(const Store *store, int field);
// A scene of the last of the frames, facing its action, on one scale for them all.
Status scene_of(RunView *view, int field, Frames frames, Scene *scene);
Status scene_show(RunView *view, int field, int frame, Scene *scene);
// Along the flow's own meridian, beside the reference.
Status profile_chart(RunView *view, int field, Frames frames, Chart *chart);
// An axis that holds all of the frames.
Status profile_range(RunView *view, int field, Frames frames, Range *range);

Label spaced(const char *name); // without its underscores
// The names of a run's charts: those of several curves, and then the columns of its tables.
StringList run_chart_names(const RunView *view, bool all_columns);
Status run_chart(const RunView *view, const char *name, Frames frames, Chart *chart);
