// The longest linearly stable time step, in the solver's units.
#pragma once

#include "method/grid.h"
#include "method/method.h"

// The automatic step is this share of the longest stable one.
#define STEP_SAFETY 0.85

typedef struct {
    double transport_rate; // 1/dt for waves of speed 1
    double local_rate;     // what relaxation, rotation and drag add to 1/dt
} StepRule;

// The rule for explicit steps. The method must be resolved.
StepRule step_rule(const Method *method, Grid grid, double tau, double rotation, double drag);

// How much a wave on this ring shortens a region's step, as a share of what it would on the narrowest.
double ring_pace(const Method *method, Grid grid, double tau, int ring);

// The rule for long steps. Its "fastest wave" is the rate at which the flow crosses a cell.
// It may carry the dissipation's speed across so many cells.
StepRule long_step_rule(const Method *method, Grid grid, double tau, double rotation, double drag,
                        double cells);

// The fastest decay by a stress from the velocity, in an explicit step at the mean depth.
double viscous_rate(const Method *method, Grid grid, double tau);

// The rule with a further rate of decay.
StepRule rule_with_decay(StepRule rule, double rate);

// The rule with an acceleration, which moves the gas from shell to shell.
StepRule rule_with_push(StepRule rule, const Method *method, double acceleration);

static inline double step_for(StepRule rule, double fastest_wave) {
    return 1 / (rule.transport_rate * fastest_wave + rule.local_rate);
}

// NULL if a stable step exists. Otherwise the reason, with the setting to change.
const char *step_obstacle(const Method *method, Grid grid, double tau, double drag);

// The rule of long steps, for a stack with internal waves of that speed.
StepRule rule_with_stack(StepRule rule, Grid grid, double inner_speed, double rotation, bool has_filter);
