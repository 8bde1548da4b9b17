// A case on a device, without any file. Calls are collective.
#pragma once

#include "stepping/flow.h"
#include "stepping/steps.h"

// Checks all that can be checked without a device. For a new run it makes the initial flow.
Status simulation_prepare(Simulation *simulation, const Case *c, RunConstants constants);
void simulation_release(Simulation *simulation);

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
// Looks at the state, and plans the next batch if one is due.
Status simulation_survey(Simulation *simulation, Look look);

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
