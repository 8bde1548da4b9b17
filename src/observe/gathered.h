// What a simulation gathers in each cell over its time: means, extremes and harmonics.
#pragma once

#include "stepping/state.h"

typedef enum { MEANS, EXTREMES, HARMONICS } GatheredKind;

// One kind, as it stands. It has no fields before its start.
typedef struct {
    const char *name, *keys; // for messages
    Catalog catalog;
    FieldSet found;   // each has a plane in what is read
    LayerFields kept; // those that the case has asked for
    Status (*read)(const Simulation *simulation, int layer, Planes *planes); // collective
} Gathered;

void gathered_of(const Simulation *simulation, GatheredKind kind, Gathered *gathered);
