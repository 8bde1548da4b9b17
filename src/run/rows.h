// The rows of a run's tables. Calls are collective.
#pragma once

#include "observe/budget.h"
#include "output/run_folder.h"
#include "output/table.h"

// What a run carries over from one survey to the next. All members are doubles, so that one table stores them
// in a checkpoint.
typedef struct {
    double frames, row_time, row_step; // the snapshots so far, and the last row
    double tracks, track_time;         // the times of the particles so far, and the last
    double start_mass, front_theta;
    double judged_step; // when the state was last considered for returning to
    Budget budget;
} CarriedOver;

typedef struct {
    Simulation *simulation;
    Reference *reference;
    CarriedOver carried;
    TableWriter tables[TABLE_COUNT];
} Rows;

// Chooses the tables and their columns.
void rows_prepare(Rows *rows, const char *folder);
// Adds a row to the tables that get some hundred in a run.
void rows_add_frequent(Rows *rows);
// Adds the probes' rows after each survey. Those of a flow that has blown up are dropped.
void rows_add_probes(Rows *rows);
// These add the rows that go with each snapshot.
void rows_add_spectrum(Rows *rows);
void rows_add_zonal_means(Rows *rows);
Status rows_add_distribution(Rows *rows);
// The errors of the modes, from their table.
Status rows_mode_errors(const Rows *rows, cJSON *errors);
