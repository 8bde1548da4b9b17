// From a case to its plan.
#pragma once

#include "base/launch.h"
#include "plan/memory.h"

// For one rank of a launch. The method must be resolved, and the case must outlive the plan. Without a
// device, it is for a CPU that has no limits.
Plan *plan_new(const Case *c, const Method *method, const DeviceInfo *device, Launch launch);
void plan_release(Plan *plan);
RELEASE_AT(plan_release, Plan)
// The sum of the features' rates of decay.
double features_decay_rate(const Setup *setup);
