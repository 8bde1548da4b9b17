// What the files that drive a run share. Calls are collective.
#pragma once

#include "advice/advice.h"
#include "output/checkpoint.h"
#include "run/recorder.h"
#include "run/run.h"

// All that a run knows at one step, but for its state.
typedef struct {
    Clock clock;
    CarriedOver carried;
    TracerBounds bounds;
} Moment;

typedef struct {
    double retries, wall_seconds, stepping_seconds, timed_steps;
} Tally;

// Where some counters stand, or how far they have gone.
typedef struct {
    double seconds, steps;
    HostLoad host;
} Counters;

typedef struct {
    Advised advised;
    bool warned_of_mass, warned_of_energy;
    double sound_step; // the last at which the energy was within the work
    double fastest;    // the highest Mach number that a survey has found
} Watch;

typedef struct {
    const Case *c;
    Device *device, *own_device;
    Claim claim;
    Simulation simulation;
    Recorder recorder;
    Tally tally;
    Counters stepping;          // when the steps now under way began
    Look look_for_files;        // what the recorder needs after them
    Counters between_snapshots; // since this program started
    Moment restore;             // where a blow-up returns to; the solver keeps its state
    Watch watch;
    cJSON *changes;         // of settings, by resuming
    double checkpoint_step; // of the latest checkpoint, or -1
    struct {
        double begun, looping, counted, checkpoint, flush, progress;
        double estimated_since, estimated_from; // the wall time and the flow's time
    } wall;
    cJSON *errors;
    StringList warnings, *warnings_before; // its own, and where this thread kept them before
    bool in_sweep;
    const char *outermost;
    Progress progress;
} Run;

Run *run_new(void);
// Opens the device and checks the case, in the order that gives the most useful failure.
Status run_prepare(Run *run, RunOptions options, RunConstants constants);
// Runs from the initial flow, or from the state that was loaded, until the run stops. It leaves a summary.
Status run_go(Run *run, bool from_start, RunResult *result);
// Once it has ended: takes each of its nests to the same end, from wherever that stands.
Status run_nests(Run *run);
void run_release(Run *run);

static inline Moment run_moment(const Run *run) {
    return (Moment){run->simulation.clock, run->recorder.rows.carried, run->simulation.bounds};
}
static inline void run_set_moment(Run *run, Moment moment) {
    run->simulation.clock = moment.clock;
    run->simulation.bounds = moment.bounds;
    run->recorder.rows.carried = moment.carried;
}

// Gives any warnings. It is called after each survey of a sound flow.
void run_watch(Run *run, Look look);

// Whether the survey of the steps just taken must have the totals, for the next call.
bool restore_needs_totals(const Run *run);
// From time to time keeps the state to return to, unless an instability may be growing in it.
void restore_consider(Run *run);
void restore_keep(Run *run);
Status restore_return(Run *run);
// After a blow-up: returns to the kept state with a shorter step, or fails and says where it blew up.
Status run_recover(Run *run);

Status run_save(Run *run);
// These take an open checkpoint. The first gives its case, and checks all its sums.
Status saved_check(const Checkpoint *checkpoint, Case **c);
RunConstants saved_constants(const Checkpoint *checkpoint);
bool saved_has_restore(const Checkpoint *checkpoint);
Moment saved_moment(const Checkpoint *checkpoint);
Status run_load(Run *run, const Checkpoint *checkpoint, const Case *saved);

// Records how the settings differ from those that brought the run to where it stands.
void changes_add(Run *run, const Case *before, const Case *after);
// After a return to an earlier state, dates the changes that were made later to this one.
void changes_move_back(Run *run);

Counters run_counters(const Run *run);
void run_count_steps(Run *run, Counters begun);
void run_count_host(Run *run, Counters begun);
void run_count_time(Run *run);
void run_estimate_anew(Run *run);
void run_show_progress(Run *run);
cJSON *run_summary(Run *run, const char *status, const char *message);
Status run_write_summary(Run *run, const char *status, const char *message);
