// What the files that drive a run share. Calls are collective.
#pragma once

#include "output/checkpoint.h"
#include "run/recorder.h"
#include "run/run.h"

// All that a run knows at one step, but for its state.
typedef struct {
    Clock clock;
    Ledger ledger;
} Moment;

typedef struct {
    double retries, wall_seconds, stepping_seconds, timed_steps;
} Tally;

// Where some counters stand, or how far they have gone.
typedef struct {
    double seconds, steps;
    HostLoad host;
} Stretch;

typedef struct {
    const Case *c;
    Device *device, *own_device;
    Claim claim;
    Simulation simulation;
    Recorder recorder;
    Tally tally;
    Stretch between_snapshots; // since this program started
    Moment restore;            // where a blow-up returns to; the solver keeps its state
    double checkpoint_step;    // of the latest checkpoint, or -1
    struct {
        double begun, looping, counted, checkpoint, flush, progress;
        double estimated_since, estimated_from; // the wall time and the flow's time
    } wall;
    cJSON *errors;
    bool in_sweep;
} Run;

// Opens the device and checks the case, in the order that gives the most useful failure.
Status run_prepare(Run *run, RunOptions options, double mean_density);
// From the initial flow, or from the state that was loaded, until the run stops. It leaves a summary.
Status run_go(Run *run, bool from_start, RunResult *result);
void run_release(Run *run);

static inline Moment run_moment(const Run *run) {
    return (Moment){run->simulation.clock, run->recorder.rows.ledger};
}
static inline void run_set_moment(Run *run, Moment moment) {
    run->simulation.clock = moment.clock;
    run->recorder.rows.ledger = moment.ledger;
}

bool restore_is_due(const Run *run);
void restore_keep(Run *run);
// After a blow-up: returns to the kept state with a shorter step, or fails and says where it blew up.
Status run_recover(Run *run);

Status run_save(Run *run);
// These take an open checkpoint. The first gives its case, and checks all its sums.
Status saved_check(const Checkpoint *checkpoint, Case **c);
double saved_mean_density(const Checkpoint *checkpoint);
Moment saved_moment(const Checkpoint *checkpoint);
Status run_load(Run *run, const Checkpoint *checkpoint);

Stretch run_begin_stretch(const Run *run);
void run_count_steps(Run *run, Stretch begun);
void run_count_host(Run *run, Stretch begun);
void run_count_time(Run *run);
void run_estimate_anew(Run *run);
void run_show_progress(Run *run);
cJSON *run_summary(Run *run, const char *status, const char *message);
Status run_write_summary(Run *run, const char *status, const char *message);
