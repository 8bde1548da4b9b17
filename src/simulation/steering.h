// A simulation that a program steers: it goes on to any time, and its fields and inputs can be replaced.
#pragma once

#include "advice/advice.h"
#include "observe/diagnostics.h"
#include "simulation/simulation.h"

// A callback that says whether to stop.
typedef struct {
    bool (*call)(void *context, double time, double end);
    void *context;
} Progress;

#define STATUS_STOPPED ((Status)(STATUS_SIGNAL + 2)) // as by Ctrl-C

typedef struct {
    Simulation simulation;
    Advised advised;
    Budget budget;
    bool has_flow; // whether the simulation's flow is that of its state
} Steered;

Status steered_open(Steered *steered, const Case *c, Device *device);
// Advances to a time, which must not lie beyond the case's end.
Status steered_advance(Steered *steered, double time, Progress progress);
// Fills a whole grid with one field.
Status steered_read(Steered *steered, int field, int layer, double *values);
// Takes those of the case's arrays that are in the sets, and keeps the scales of the start.
Status steered_replace(Steered *steered, const LayerFields *fields, Uses inputs);
// Surveys the flow in full, unless that has been done. It fails if the flow has blown up.
Status steered_look(Steered *steered);

// All that a steered flow needs to go on from where it stood, but for its inputs.
typedef struct SavedState SavedState;
Status steered_save(Steered *steered, SavedState **state);
// The state must be of the same case, and this sets that case's end back to what it was then.
Status steered_restore(Steered *steered, const SavedState *state, double *end);
void saved_state_release(SavedState *state);
