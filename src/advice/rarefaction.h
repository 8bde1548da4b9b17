// Warnings that a gas is too rarefied for its method: see "Warnings" in docs/rarefied.md. Calls are
// collective.
#pragma once

#include "analysis/scales.h"
#include "stepping/steps.h"

// All 0 at the start.
typedef struct {
    Scales scales; // the largest so far
    double next_step;
    bool has_warned;
} Rarefaction;

// Whether a look at the flow now could lead to a warning.
bool rarefaction_is_due(const Rarefaction *rarefaction, const Simulation *simulation);
// Warns if need be. A survey with the flow must come just before.
void advise_on_rarefaction(Rarefaction *rarefaction, const Simulation *simulation);
// Warns of shallow water whose stress relaxes too slowly beside the rotation.
void advise_on_turned_stress(const Simulation *simulation);
