// The rows of a run's tables. Calls are collective.
#pragma once

#include "output/run_folder.h"
#include "output/table.h"
#include "simulation/simulation.h"

// What the rows carry over from one to the next. All are doubles, like the clock's.
typedef struct {
    double frames, row_time, row_step; // the snapshots so far, and the last row
    double start_energy, work, drag_loss, viscous_loss, viscous_power;
    double start_mass, front_theta;
} Ledger;

typedef struct {
    Simulation *simulation;
    Reference *reference;
    Ledger ledger;
    TableWriter tables[TABLE_COUNT];
    bool warned_of_mass, warned_of_energy;
} Rows;

// Chooses the tables and their columns.
void rows_prepare(Rows *rows, const char *folder);
// After each survey: takes what the device has summed since the one before.
void rows_book(Rows *rows);
// Some hundred times in a run.
void rows_add_frequent(Rows *rows);
// With each snapshot.
void rows_add_spectrum(Rows *rows);
void rows_add_zonal_means(Rows *rows);
// The errors of the modes, from their table.
Status rows_mode_errors(const Rows *rows, cJSON *errors);
