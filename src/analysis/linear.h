// The exact solution for small axisymmetric waves, as a sum of modes.
#pragma once

#include "analysis/setup.h"
#include "method/interpolate.h"

typedef struct Linear Linear;

// A mode that the run follows.
typedef struct {
    int field, degree; // FIELD_U_THETA or FIELD_U_PHI
} Mode;

Linear *linear_new(const Setup *setup);
void linear_release(Linear *linear);
// The lowest modes that the initial state excites.
const Mode *linear_modes(const Linear *linear, int *count);
Label mode_name(Mode mode);

// Times and values are in the user's units.
double linear_amplitude(const Linear *linear, Mode mode, double time);
// Collective. The amplitudes of the followed modes in a flow, in its own frame.
void linear_measure(const Linear *linear, const Planes *flow, double *amplitudes);
// Fills the profiles of the first five fields, which have one length.
void linear_profiles(const Linear *linear, double time, Profile *profiles);
