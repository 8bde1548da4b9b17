// The integrators and the samplers that there are.
#pragma once

#include "stepping/state.h"

// The method must be resolved.
const Integrator *integrator_of(const Method *method);
// It ends with NULL.
extern const Sampler *const SAMPLERS[];
