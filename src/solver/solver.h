// The populations of one rank's rings on a device, in the solver's units. Calls that step or move data queue
// their work; a failure of the device shows at the next call that returns a status.
#pragma once

#include "analysis/planes.h"
#include "codegen/source.h"
#include "method/harmonics.h"

typedef struct {
    Method method; // resolved
    Terms terms;
    Grid grid;
    Band band;
    int layout, stirring_orders;
    double tau, rotation, drag;
    double time_unit, force_unit; // the user's time per solver's time, and solver's force per user's force
} Problem;

typedef struct Solver Solver;

// Bytes of one copy of a band's state.
double state_bytes(const Method *method, Grid grid, int rings);
// Refuses a device that lacks the precision.
Status solver_check_precision(const Method *method, const DeviceInfo *device);
// Collective.
Status solver_new(Device *device, const Problem *problem, Solver **solver);
void solver_release(Solver *solver);

// Collective. Sets the state to the equilibrium of a flow.
void solver_start(Solver *solver, const Planes *flow);
// The force of the bottom: two planes, along theta and phi.
void solver_set_slope(Solver *solver, const Planes *force);
void solver_set_stirring(Solver *solver, const RandomField *field);

// Steps `first` to `first + count` of a series that starts at the time `origin`.
typedef struct {
    double origin, dt, stirring; // the last multiplies the stirring field
    int first, count;
} Steps;

// Collective.
void solver_advance(Solver *solver, Steps steps);
// Fills results[which * n_theta + ring] for the SURVEY_ columns and this rank's rings, and the flow if given.
Status solver_survey(Solver *solver, double *results, Planes *flow);

// The state as [ring][population][column], in the method's precision: the same on any device and layout.
Status solver_read(Solver *solver, Band rings, void *packed);
Status solver_write(Solver *solver, Band rings, const void *packed);
// Collective. Must follow the last solver_write().
void solver_written(Solver *solver);

// What `vlbm bench` compares with: bytes per second of a[i] = b[i] + 3 c[i], and seconds per empty launch.
typedef struct {
    double bandwidth, launch_seconds;
} Yardsticks;

Status measure_yardsticks(Device *device, int precision, Yardsticks *found);
