// A case on a device, without any file. Calls are collective.
#pragma once

#include "analysis/reference.h"
#include "method/step_limit.h"
#include "simulation/clock.h"
#include "simulation/stirring.h"
#include "start/start.h"

// It must stay where it is.
typedef struct {
    const Case *c;
    Setup setup;
    Sources sources;
    Program force;
    Stirring stirring;
    StepRule rule;
    double given_step; // 0 if the step is automatic
    Solver *solver;
    Clock clock;

    // What the last survey found, in the solver's units.
    Planes flow;
    double survey[SURVEY_COLUMNS];
    bool is_sound;
} Simulation;

// Checks all that can be checked without a device, and makes the initial flow. A run that goes on from a
// checkpoint gives its mean density instead, and any other 0.
Status simulation_prepare(Simulation *simulation, const Case *c, double mean_density);
void simulation_release(Simulation *simulation);
Problem simulation_problem(const Simulation *simulation);
// In the user's units: the step that the last survey allows, and that or the given one.
double simulation_stable_step(const Simulation *simulation);
double simulation_next_step(const Simulation *simulation);

Status simulation_attach(Simulation *simulation, Device *device);
// All of the above, and the initial flow goes to the device.
Status simulation_open(Simulation *simulation, const Case *c, Device *device);
Status simulation_start(Simulation *simulation);

// Queues the rest of the batch, but at most `most` steps. A survey must follow.
void simulation_step(Simulation *simulation, double most);
// Each finds all that the one before does.
typedef enum { LOOK_AT_EXTREMES, LOOK_AT_TOTALS, LOOK_AT_FLOW } Look;
// Looks at the state, and plans the next batch if one is due.
Status simulation_survey(Simulation *simulation, Look look);
static inline bool simulation_is_over(const Simulation *s) {
    return s->clock.time >= s->c->end;
}
// Takes so many steps, or fewer if the end comes first. A blow-up is a failure.
Status simulation_run(Simulation *simulation, double steps);
