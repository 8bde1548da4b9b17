// Harmonic analysis: a fit by least squares, in which each step counts by its length. Calls are collective.
#pragma once

#include "stepping/steps.h"

// The fields of their store, and the set of those that it holds. With coasts it has the mean depth, to tell
// land by.
FieldSet harmonics_catalog(const Setup *setup, Catalog *catalog);
// Whether the steps so far tell the waves apart.
bool harmonics_are_known(const Simulation *simulation);
// A plane for each field of the set, in the user's units. The caller releases them.
Status harmonics_read(const Simulation *simulation, int layer, Planes *harmonics);
