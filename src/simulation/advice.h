// What a user should know of a case before it runs, and of a flow as it goes. Calls are collective.
#pragma once

#include "simulation/simulation.h"

typedef struct {
    bool on_speed, on_step;
} Advised;

// Of the method, the step and the forces, and of the flow that the last survey found.
Advised advise_at_start(const Simulation *simulation);
// These warn of a Mach number or of the given step, if there is cause, and return whether there was.
bool advise_on_speed(const Simulation *simulation, double mach);
bool advise_on_step(const Simulation *simulation);

// What the last survey tells of the causes that a blow-up can have.
typedef struct {
    double mach, thinnest, automatic_step;
    bool has_unstable_step;
} Symptoms;

Symptoms symptoms_of(const Simulation *simulation);
// What would help after a blow-up at a place, from the symptoms at the last sound state and shortly before
// it.
// The failure of a flow that has just been surveyed in full: where it blew up, and what to try.
Status explain_blow_up(const Simulation *simulation, Symptoms early, Symptoms late, bool was_retried);
