// The length of a step, whatever the integrator. Calls are collective.
#pragma once

#include "stepping/state.h"

// In the user's units: the stable step for the last survey's flow, the automatic one, and that or the given
// one.
double simulation_stable_step(const Simulation *simulation);
double simulation_automatic_step(const Simulation *simulation);
double simulation_next_step(const Simulation *simulation);
// A step that is stable without the case's own terms, shortened for them.
double step_with_terms(const Simulation *simulation, double step);
// The step that explicit stages would take without a forcing.
double simulation_explicit_step(const Simulation *simulation);
// The longest step that follows the drag, any relaxation, the stirring and the case's own terms.
double simulation_accurate_step(const Simulation *simulation);
// Whether a step is beyond the limit of linear stability, without the rule's margin.
bool simulation_step_is_unstable(const Simulation *simulation, double step);
// The given step, or 0 if there is none or the forcing is for now too fast for it.
double simulation_given_step(const Simulation *simulation);
// The step that a case gives, or 0.
double given_step_of(const Case *c, const Setup *setup);

// The next output or frame after a time, or else `limit`.
double simulation_stop_after(const Simulation *simulation, double time, double limit);

// The rule of explicit steps with the fluid's present viscosity, the speed that it is to be taken for, and
// the step that follows an inertial oscillation.
StepRule simulation_rule(const Simulation *simulation);
double simulation_binding_wave(const Simulation *simulation);
double simulation_inertial_step(const Simulation *simulation);

// The most steps in a batch, if it is to make about so many updates.
int longest_batch(const Simulation *simulation, double updates);
// The forcing's stiffness if it never changes, and else 0.
double constant_stiffness(const Simulation *simulation);
static inline bool simulation_looks_ahead(const Simulation *s) {
    return plan_pass(solver_plan(s->solver), "stiffness") != NULL;
}
// Fills the AHEAD_ columns, for so many steps of that length, and gives the clock their stiffness. It returns
// at how many it has looked. Unless the stiffness changes in time, it need not take each of their stages.
int look_ahead(Simulation *simulation, double step, int count, bool takes_each_stage, double *found);
