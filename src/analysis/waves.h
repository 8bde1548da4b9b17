// How fast a flow on the host moves, and how much of it is waves. In the solver's units.
#pragma once

#include "analysis/setup.h"

typedef struct {
    double crossing; // the highest rate at which the wind crosses a cell
    // Integrals of squares. The first is twice the energy, and the second that of the surface alone.
    double flow, surface;
    double outflow;      // the divergence of the momentum
    double pressure;     // the force of the pressure
    double acceleration; // what the wind and the Coriolis force leave of that
} Waves;

// Collective. The flow must hold its neighbouring rings.
Waves waves_in(const Setup *setup, const Planes *flow);
