// The fields of one ring at a time, in the user's units.
#pragma once

#include "analysis/setup.h"

typedef struct {
    const Setup *setup;
    double *rows[FIELD_COUNT];
    double *strain; // twice the squared rate of strain that the viscosity acts on
    double *slopes;
} RingFields;

RingFields ring_fields_new(const Setup *setup);
void ring_fields_release(RingFields *fields);
// The flow must hold its neighbouring rings.
void ring_fields_at(RingFields *fields, const Planes *flow, int ring);

// Integrals over the sphere, and extremes.
typedef struct {
    double mass, kinetic_energy, potential_energy, energy, enstrophy, potential_enstrophy, angular_momentum;
    double viscous_power, least_density, most_density;
} Totals;

// Collective.
Totals totals_of(const Setup *setup, const Planes *flow);

typedef struct {
    double speed, wave, density; // the largest of each
} Extremes;

// Collective.
Extremes flow_extremes(const Setup *setup, const Planes *flow);
