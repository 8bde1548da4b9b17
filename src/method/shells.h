// The velocity grid of the shells, and their polar filter: see docs/rarefied.md.
#pragma once

#include "method/grid.h"
#include "method/method.h"

#define TOP_SHELL_SPEED 5.5

typedef struct {
    int count;
    double speed[MOST_SPEEDS], weight[MOST_SPEEDS];
} Shells;

Shells shells_of(int count);
// Fills shell_table_values(): the series of the equilibrium, and then the force's matrices for even and for
// odd harmonics.
void shells_fill_tables(int speeds, double *tables);

// A ring must hold the waves that harmonic N has around a pole.
int most_harmonics_on(Grid grid);
// A ring's highest rate of turning and zonal transport, over the highest that the filter lets through.
double shell_filter_excess(Grid grid, int ring, int harmonics);
// The highest harmonic that the filter leaves alone on an axisymmetric grid.
double shell_filter_kept(Grid grid, int ring);
// For each of so many rings and each position of its transform, the gains of `row` harmonics, which after the
// last start again from 0.
void shell_filter_gains(Grid grid, int harmonics, const int *rings, int count, int row, double *gains);
