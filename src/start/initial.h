// The flow that the keys of `initial` and `tracers` describe. Calls are collective, and fill this rank's
// rings in the user's units.
#pragma once

#include "start/inputs.h"

// The wind comes first, as `balanced` follows from it; but a geostrophic one comes last, with the checks.
// Each fills the setup's own layer of the flow.
Status initial_fill_wind(const Setup *setup, const Inputs *inputs, const Planes *flow);
Status initial_fill_scalars(const Setup *setup, const Inputs *inputs, const Planes *flow);
Status initial_complete(const Setup *setup, const Inputs *inputs, const Planes *flow);
