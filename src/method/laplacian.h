// The Laplacian of formulas as a matrix for each zonal wavenumber: a band along theta, less the square of
// zonal_wavenumber() / (r dphi) on its diagonal.
#pragma once

#include "kernels/interface/zonal.h"
#include "method/grid.h"

// `held` has a bit for each wall that holds the field at 0. Nothing passes the others.
typedef struct {
    Grid grid;
    bool is_odd; // the wavenumber
    int held;
} Laplacian;

// A row of the band, or of its square. Its middle entry is the diagonal's, and on a loop the others go on
// round it.
void laplacian_row(Laplacian laplacian, int ring, double row[BAND_ENTRIES]);
void laplacian_squared_row(Laplacian laplacian, int ring, double row[BAND_ENTRIES]);
// What the second differences along phi make of a wavenumber, times the angle of a cell.
double zonal_wavenumber(Grid grid, int wavenumber);
// What a ring gains for each unit of the value at the nearer wall, where that holds the field.
double laplacian_of_wall_value(Grid grid, int ring);
