// Pictures of a sweep that are made from its runs. `sweep` is its sweep.json.
#pragma once

#include "plot/show.h"

#define FINAL "final"

// The runs that have files, with the settings that tell them apart.
typedef struct {
    StringList folders, names;
} SweepRuns;

SweepRuns sweep_runs_of(const char *folder, const cJSON *sweep);
void sweep_runs_release(SweepRuns *runs);

// The charts that the first run has.
StringList sweep_chart_names(const SweepRuns *runs);
// One of those, with a line for each run: at a time, or at the end for NaN. `field` may be NULL.
Status sweep_overlay(const SweepRuns *runs, const char *name, const char *field, int layer, double time,
                     Chart *chart);

// The columns of the sweep's table that have the runs' last diagnostics.
StringList sweep_finals(const cJSON *table);
// One of those against the first varied key that is a number, with a line for each value of the others.
void sweep_final_chart(const cJSON *sweep, const char *column, Chart *chart);
