// Random stream functions on any surface but the sphere, as plane waves in space. All the waves that make the
// same angle with the axis add up to J_m(k_r r) exp(i k_z z + i m phi), so each order m has waves of its own.
#pragma once

#include "method/grid.h"

typedef struct {
    const Surface *surface;
    int lowest, highest; // wavenumbers
    int orders, count;   // the second is of the waves of each order
    double *scales;      // of each wave's factors
} SpaceWaves;

// With standard normal factors times their scales, wavenumber k is expected to hold shares[k - lowest] of the
// mean square of the flow.
SpaceWaves *space_waves_new(Grid grid, int lowest, int highest, const double *shares);
void space_waves_release(SpaceWaves *waves);
// Fills [order][wave][2] with m psi / r and with d(psi)/ds. Each psi fades to 0 at a wall.
void space_waves_at(const SpaceWaves *waves, double theta, double *values);
