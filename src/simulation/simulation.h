// A case on a device, without any file. Calls are collective.
#pragma once

#include "analysis/reference.h"
#include "analysis/ring_fields.h"
#include "method/step_limit.h"
#include "simulation/clock.h"
#include "simulation/stirring.h"
#include "start/start.h"

// The angle through which the Coriolis force may turn the flow in a step. An inertial oscillation then loses
// 0.1% of its energy in each period.
#define TURN_PER_STEP 0.125

// What a run settles at its start, and keeps when it goes on from a checkpoint. All 0 for a new one.
typedef struct {
    double mean_density;
    uint32_t salt;      // of the stirring's draws, so that they are not those of the run that it started from
    bool has_land;      // at its start
    double mean_bottom; // with coasts, in the solver's units
} RunConstants;

// The probes' rows that have not been taken yet. A row is the time, the step, and each probe's fields.
typedef struct {
    double *values;
    int rows, fetched;              // the rows after those fetched are still on the device
    TracerBounds *bounds;           // for each row
    double overshoots[MOST_PROBES]; // of the bottom, as it is interpolated to each probe
    double grounds[MOST_PROBES];    // its height there, less the mean
    bool has_been_dry[MOST_PROBES];
} Readings;

// Its members point at each other, so it must not be moved or copied.
typedef struct {
    const Case *c;
    RunConstants constants;
    Setup setup;
    Sources sources;
    Forcing *force, *outputs;
    Stirring stirring;
    StepRule rule;
    double viscous_rate; // of a stress from the velocity in explicit steps, at the mean depth
    double given_step;   // 0 if the step is automatic
    Solver *solver;
    Clock clock;
    TracerBounds bounds; // at the clock's time
    Readings readings;
    double room;            // the host's memory that was left before it took any
    bool has_negative_drag; // set once the warning has been given
    bool is_steered;        // where its next batch must end is not known before it is asked to advance

    double longest_step, collapsed_steps; // so far, and how many in a row have been far shorter
    bool has_unjudged_batch;              // one has ended since the last survey

    // What the last survey found, in the solver's units.
    Planes flow;
    double survey[MOST_SURVEY_COLUMNS];
    bool is_sound;
} Simulation;

// Checks all that can be checked without a device. For a new run it makes the initial flow.
Status simulation_prepare(Simulation *simulation, const Case *c, RunConstants constants);
void simulation_release(Simulation *simulation);
Problem simulation_problem(const Simulation *simulation);
// In the user's units: the stable step for the last survey's flow, the automatic one, and that or the given
// one.
double simulation_stable_step(const Simulation *simulation);
double simulation_automatic_step(const Simulation *simulation);
double simulation_next_step(const Simulation *simulation);
// The step that explicit stages would take without a forcing.
double simulation_explicit_step(const Simulation *simulation);
// The longest step that follows the drag, any relaxation and the stirring.
double simulation_accurate_step(const Simulation *simulation);
// Whether a step is beyond the limit of linear stability, without the rule's margin.
bool simulation_step_is_unstable(const Simulation *simulation, double step);
// The given step, or 0 if there is none or the forcing is for now too fast for it.
double simulation_given_step(const Simulation *simulation);
// The step that a case gives, or 0.
double given_step_of(const Case *c, const Setup *setup);

// Refuses a flow on the host that no method could start from.
Status simulation_check_flow(Simulation *simulation);
Status simulation_attach(Simulation *simulation, Device *device);
// Prepares, attaches and starts a simulation, which puts the initial flow on the device.
Status simulation_open(Simulation *simulation, const Case *c, Device *device);
Status simulation_start(Simulation *simulation);
// Starts it again from the flow on the host, of which only these fields are new.
Status simulation_take_fields(Simulation *simulation, FieldSet fields);

// Gives the solver the inputs' frames for the clock's time.
Status simulation_take_frames(Simulation *simulation);
// The next output or frame after a time, or else `limit`.
double simulation_stop_after(const Simulation *simulation, double time, double limit);
// How closely a survey looks. Each level finds all that the one before does.
typedef enum { LOOK_AT_EXTREMES, LOOK_AT_TOTALS, LOOK_AT_FLOW } Look;
// Looks at the state, and plans the next batch if one is due.
Status simulation_survey(Simulation *simulation, Look look);
// After a look at the flow, finds what the wanted fields need beyond its planes.
void simulation_prepare_fields(const Simulation *simulation, RingFields *fields);

static inline bool simulation_has_long_steps(const Simulation *s) {
    return method_has_long_steps(&s->setup.method);
}
static inline bool simulation_is_driven(const Simulation *s) {
    return case_has_force(s->c, 0, FORCE_TRACER) || s->stirring.field || case_has_turning_wall(s->c);
}
static inline bool simulation_is_over(const Simulation *s) {
    return s->clock.time >= s->c->end;
}

// Whoever takes a simulation through time: a run with its files, a program, a benchmark. Any call may be
// NULL.
typedef struct {
    void *context;
    // Before some steps. It returns how many may pass until the next survey, which ends a batch at the
    // latest.
    double (*before_steps)(void *context);
    // When they are queued. It may ask for a closer look than at the extremes.
    Status (*before_survey)(void *context, Look *look);
    // It must deal with a flow that has blown up.
    Status (*after_survey)(void *context, Look look);
} Observer;

// The one stepping loop. It goes on to the time `until`, but not beyond step number `last_step`.
Status simulation_advance(Simulation *simulation, double until, double last_step, Observer observer);
// Takes so many steps, or fewer if the end comes first. A blow-up is a failure.
Status simulation_run(Simulation *simulation, double steps);
