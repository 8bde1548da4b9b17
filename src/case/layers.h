// A stack of layers of shallow water: see docs/layers.md.
#pragma once

#include "formula/formula.h"

typedef struct {
    double densities[MOST_LAYERS]; // from the top
    double deep_density;           // of the layer at rest that they float on; 0 over a bottom
    Formula exchange, drag;        // at a layer's lower interface
    // These follow from the keys.
    Formula rubbing, mixing; // the powers of the interfaces' drag and of their exchange, over a layer's mass
    Formula beyond;          // what boundary.surface_height makes of a layer's level
} Layers;

// The inverse of a layer's density, less that of the one beneath it.
static inline double layers_jump(const Layers *layers, int count, int layer) {
    double beneath = layer + 1 < count ? layers->densities[layer + 1] : layers->deep_density;
    return beneath > 0 ? (beneath - layers->densities[layer]) / beneath / layers->densities[layer]
                       : 1 / layers->densities[layer];
}

// The share of a layer's thickness by which it makes the stack sink.
static inline double layers_sinking(const Layers *layers, int layer) {
    return layers->deep_density > 0 ? layers->densities[layer] / layers->deep_density : 0;
}
