// What a user should know of a case before it runs, and of a flow as it goes. Calls are collective.
#pragma once

#include "advice/long_step_advice.h"
#include "advice/rarefaction.h"

struct Advised {
    bool on_speed, on_step, on_shear, on_push;
    LongStepAdvised of_long_steps;
    Rarefaction rarefaction;
};

// Warns of the method, the step and the forces, and of the flow that the last survey found.
Advised advise_at_start(const Simulation *simulation);
// Warns of the flow after a survey. `mach` is the highest Mach number so far. No warning is given twice.
void advise_on_the_way(const Simulation *simulation, double mach, Advised *advised);
// The shells' own warning.
void advise_on_push(const Simulation *simulation, Advised *advised);

// What the last survey tells of the causes that a blow-up can have.
typedef struct {
    double mach, thinnest, automatic_step;
    bool has_unstable_step;
} Symptoms;

Symptoms symptoms_of(const Simulation *simulation);
// The failure of a flow that has just been surveyed in full: where it blew up, and what to try. The symptoms
// are those of the last sound state, and of shortly before the blow-up.
Status explain_blow_up(const Simulation *simulation, Symptoms early, Symptoms late, bool was_retried);
