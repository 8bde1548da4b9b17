// Explicit steps, in batches of one length: see Integrator.
#pragma once

#include "stepping/steps.h"

void explicit_steps_prepare(Simulation *simulation);
double explicit_step_stable(const Simulation *simulation);
void explicit_steps_plan(Simulation *simulation, double target);

// These two are its halves. The first looks at a forcing that uses these variables, and returns the most
// steps for which its findings hold.
int explicit_steps_look_ahead(Simulation *simulation, Uses uses, int longest, bool takes_each_stage,
                              double *found);
void explicit_steps_plan_within(Simulation *simulation, double target, int longest);
