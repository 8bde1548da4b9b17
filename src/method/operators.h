// The balanced form's theta term as weights on rings, and the matrix of the implicit solve that they make.
#pragma once

#include "kernels/interface/fields.h"
#include "kernels/interface/zonal.h"
#include "method/grid.h"

// The difference of a field's central fluxes, over the ring's area: the divergence of a southward flux, and
// after taking off the curvature times the field, a gradient.
typedef struct {
    double near[DIFFERENCE_CELLS]; // from three rings north to three rings south, ghosts included
    // At a pole, for the rings from there on, each less its ghost. Beside a wall, for the three rings beyond
    // it.
    double end[POLE_CELLS];
} ThetaTerm;

// The term of one ring, which may be a ghost.
ThetaTerm theta_term(Grid grid, int ring);
// The same for the dissipation of upwind5 between two poles. At a pole, each ring counts plus its ghost.
ThetaTerm theta_dissipation(Grid grid, int ring);
// A row of the divergence of the gradient along theta, for even or odd zonal wavenumbers. Its middle entry
// is the diagonal's, and on a loop the others go on round it.
void theta_laplacian(Grid grid, int ring, bool is_odd, double row[BAND_ENTRIES]);
// What the differences along phi make of a zonal wavenumber, times the angle of a cell.
double seen_wavenumber(Grid grid, int wavenumber);
