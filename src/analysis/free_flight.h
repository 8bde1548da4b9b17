// The exact flow of a gas without collisions, whose particles go along great circles.
#pragma once

#include "analysis/setup.h"

// From the Maxwellian of `start`, which is not tilted. All is in the user's units.
Flow after_free_flight(const Setup *setup, FlowFormula *start, Place place, double time);
