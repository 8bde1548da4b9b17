// Warnings about a stack of layers. Calls are collective.
#pragma once

#include "stepping/state.h"

// In the user's units, where the rotation is half its greatest: at 30 degrees on a sphere. It is infinite
// without rotation.
double deformation_radius(const Setup *setup, int mode);
Label label_length(const Case *c, double length);
void advise_on_stack(const Simulation *simulation);
// Returns whether it has warned.
bool advise_on_shear(const Simulation *simulation);
// For a flow that is no longer sound, and on the host. If the cause is a layer that has vanished, this sets
// the failure. `late_thinnest` is from a few steps before.
bool explain_vanished_layer(const Simulation *simulation, double late_thinnest);
