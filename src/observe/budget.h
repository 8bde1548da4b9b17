// Where the energy has gone, in the user's units. The kernels sum the work and the drag at every stage. The
// viscous power is sampled as often as its own changes ask for, whatever the spacing of a table's rows.
#pragma once

#include "stepping/flow.h"
#include "stepping/steps.h"

// All members are doubles, so that one table stores them in a checkpoint.
typedef struct {
    double start_energy, work, drag_loss, source_gain, added_mass;
    double viscous_loss, viscous_power, sample_time, sample_step; // at the last sample
    double earlier_power, earlier_time;                           // at the one before
    double stride;                                                // the steps to the next
    double peak_loss;                                             // the highest numerical loss lately
    double peak_supply; // the most that the forces had brought or taken, which a tide then gives back
    double made;        // the most energy that the scheme has made since, as a share of the flow's
} Budget;

#define NEW_BUDGET ((Budget){.earlier_time = NAN, .stride = 1})

// The entries at the time of the last survey, which must have taken the totals.
typedef struct {
    Totals totals;
    double energy, viscous_loss, numerical_loss;
    double round_off, scale; // of the energies; the second is no less than 100 times the first
} Account;

Account budget_account(const Budget *budget, const Simulation *simulation);
double budget_steps_to_sample(const Budget *budget, const Simulation *simulation);
// Adds what a survey has found. It must be called after each one.
void budget_update(Budget *budget, const Simulation *simulation, Look look);

// No sound flow gains energy from the scheme, so this is the first sign of an instability.
bool budget_shows_growth(const Budget *budget);
void budget_forget_growth(Budget *budget, const Simulation *simulation);
