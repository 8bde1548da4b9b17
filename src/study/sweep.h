// Every combination of some settings, run and compared.
#pragma once

#include "run/run.h"

// One varied key.
typedef struct {
    Label key;
    StringList values;
    int stride; // between its values, in the list of runs
} SweepAxis;

typedef struct {
    Case *c;
    Label folder;
    int collision; // known to the rank that checked it
    cJSON *summary, *orders;
    cJSON *finals; // its last diagnostics
} SweepRun;

typedef struct {
    SweepAxis *axes;
    int axis_count;
    SweepRun *runs;
    int run_count;
    int refined;  // the axis along which the grid, or else the step, gets finer; -1 if there is none
    bool in_time; // whether that is the step
    bool takes_populations; // for all its runs, since some need them
    int old_rules;          // of the earlier release that began it, or 0
    Path folder;
} Sweep;

static inline int sweep_index(const SweepAxis *axis, int run) {
    return run / axis->stride % axis->values.count;
}
static inline const char *sweep_value(const SweepAxis *axis, int run) {
    return axis->values.items[sweep_index(axis, run)];
}

// Collective. Both lists end with NULL; a variation is KEY=A,B,C. Every combination is checked.
// `begun_in` is a folder whose runs are to be kept, or NULL.
Status sweep_plan(const char *source, const char *const *settings, const char *const *variations,
                  const char *begun_in, Sweep *sweep);
// Collective. The leader gets the table as rows of cells, the first of them the header.
Status sweep_run(Sweep *sweep, RunOptions options, int jobs, cJSON **table);
void sweep_release(Sweep *sweep);

Label sweep_describe(const Sweep *sweep, int run, int but_for_axis);
Label sweep_folder_name(const Sweep *sweep, int run);
// Adds the settings of `method` that the case leaves to auto, and that the first release had fixed.
void add_first_release_method(const Case *c, const char *source, StringList *settings);
// Reads the summaries, and adds the errors against the finest grid where there is no reference, and the
// orders.
void sweep_compare(Sweep *sweep);
double sweep_fineness(const Sweep *sweep, int run);
// Writes sweep.csv and sweep.json.
Status sweep_write(const Sweep *sweep, cJSON **table);

// Whether a release began it whose cases named neither their rules nor their coasts.
static inline bool sweep_is_before_rules(const Sweep *s) {
    return s->old_rules && s->old_rules < RULES_FOLLOW_ALL;
}
