// Runs a plan on a device, for one rank's rings and in the solver's units. It knows fields and passes only by
// their names. Calls that step or move data queue their work, and a failure of the device shows at the next
// call that returns a status.
#pragma once

#include "analysis/tracer_bounds.h"
#include "plan/features.h"

typedef struct Solver Solver;

// Refuses a device that lacks the precision.
Status solver_check_precision(const Method *method, const DeviceInfo *device);
// Collective. The setup must outlive the solver.
Status solver_new(Device *device, const Setup *setup, Solver **solver);
void solver_release(Solver *solver);
const Plan *solver_plan(const Solver *solver);
Status solver_status(Solver *solver);
// Collective. Takes the setup's inputs anew.
void solver_refresh(Solver *solver);
// Takes the frames that the setup now holds of these inputs.
void solver_take_frames(Solver *solver, Uses inputs);

// A number keeps its value until it is set again.
void solver_set(Solver *solver, const char *number, double value);
double solver_number(const Solver *solver, const char *number);
// The first values of a table that belongs to the rank, and any of them.
void solver_give(Solver *solver, const char *table, const double *values, size_t count);
void solver_take(Solver *solver, const char *table, Band range, double *values);
// Collective. Adds up the ranks' copies of the first values of a table. Each must be 0 on all ranks but one.
void solver_share(Solver *solver, const char *table, int count);
// This rank's rings of one layer of a field in planes. On their way to the device, the values are converted.
typedef double (*Conversion)(const Setup *setup, int plane, int ring, int column, double value);
void solver_give_planes(Solver *solver, const char *field, int layer, const Planes *planes,
                        Conversion convert);
void solver_take_planes(Solver *solver, const char *field, int layer, const Planes *planes);
// One ring of a field, as [value][column].
Status solver_take_ring(Solver *solver, const char *field, int layer, int ring, double *values);

// Collective. Runs the passes that make what a pass reads, for the state as it is at that time.
void solver_prepare(Solver *solver, const char *pass, double time);
// Collective. Runs the pass alone: on each slab, or only on the first.
void solver_launch(Solver *solver, const char *pass);
void solver_launch_once(Solver *solver, const char *pass);
static inline void solver_run(Solver *solver, const char *pass, double time) {
    solver_prepare(solver, pass, time);
    solver_launch(solver, pass);
}
// Collective. Launches reductions whose columns adjoin, and fills those of `found`. The list ends with NULL.
// The first gives each layer a row of so many columns, and the second merges them.
void solver_reduce_layers(Solver *solver, const char *const *passes, double *found, int row);
void solver_reduce(Solver *solver, const char *const *passes, double *found);

// Steps `first` to `first + count` of a series that starts at the time `origin`.
typedef struct {
    double origin, dt;
    int first, count;
    TracerBounds *bounds; // at the first step; they are taken through the steps
    bool ends_batch;      // then a survey follows
} Steps;

// Collective.
void solver_advance(Solver *solver, Steps steps);
// Sends the force's times and the tracers' bounds for the first of the steps, as many as fit, and returns how
// many those are. It takes the bounds through them.
int solver_send_times(Solver *solver, const Steps *steps);

// The solver keeps a second copy of the saved fields, for a blow-up to return to.
void solver_keep(Solver *solver);
// Collective.
void solver_recall(Solver *solver);

// The saved fields as a record for each ring, which is the same on any device and layout.
typedef struct {
    Solver *solver;
    int format;
    bool to_device;
    const Plan *stored; // that the records are of, if it is not the solver's: a resumed run may add outputs
} Mover;

// Copy 1 is the kept one.
Status move_records(void *mover, int copy, Band rings, void *packed);
// Collective. Must follow the last records that go to the device, of so many copies.
void solver_records_given(Solver *solver, int copies);

enum { MOST_TILINGS = 24 };

typedef struct {
    Tiling tilings[MOST_TILINGS];
    double seconds[MOST_TILINGS]; // of a stage, for each cell
    int count, fastest;
} TilingTrials;

// Collective. Times each tiling of each walk that a case may take on a GPU, for about so long in all. Unless
// the case names its walk, later solvers of the same kind take the fastest on this device, on any grid and
// also in other processes.
Status solver_try_walks(Device *device, const Setup *setup, double seconds, TilingTrials *trials);
