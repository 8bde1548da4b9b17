// What a user should know of a case before it runs, and of a flow as it goes. Calls are collective.
#pragma once

#include "simulation/simulation.h"

// Of the method and the step, and of the flow that the last survey found.
void advise_at_start(const Simulation *simulation);
// What would help after a blow-up at a place, where a step of `stable` was allowed.
void advise_after_blow_up(const Simulation *simulation, Place place, double stable, Text *advice);
