// What a case's own terms ask of the step, and give to it. Calls are collective.
#pragma once

#include "stepping/state.h"

// Without a device, it gives the clock those rates that the terms' constant factors alone would set.
void terms_foresee(Simulation *simulation);
void terms_meet_new_fields(Simulation *simulation);
// Before a batch is planned, with a step that it could have. It finds the rates anew if they are due, and
// fails if a force is not finite at the start.
Status terms_look(Simulation *simulation, double step);
// The most steps that the next batch may have.
int terms_longest_batch(const Simulation *simulation, int longest);

// These are for long steps: before a batch with that implicit step, and after one.
void terms_begin_long_steps(Simulation *simulation, double implicit_step, bool is_new_step);
void terms_judge_long_steps(Simulation *simulation);
// The speed that the smooth tracers' dissipation goes by, where that is not the fastest waves'.
void terms_set_speed(Simulation *simulation, double speed);
