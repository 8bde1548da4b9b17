// The waves of a stack of layers, and the constants of its scheme: see docs/layers.md.
#pragma once

#include "analysis/setup.h"
#include "kernels/interface/tables.h"

// A layer has vanished where it is thinner than this share of its mean.
#define VANISHED 1e-3

// Finds the vertical modes of the stack at rest, for these mean thicknesses.
void stack_find_modes(const Setup *setup, const double *depths);
// Fills the LAYER_ tables of a stack whose setups have been scaled.
void stack_describe_layer(const Setup *setup, int layer, double row[LAYER_TABLES]);

// What the thickness of the layer `by` adds to the head of another, in the user's units.
double stack_head_by(const Case *c, int layer, int by);
// The other way: what the head of the layer `by` adds to the thickness. Only neighbours have any.
double stack_thickness_by(const Case *c, int layer, int by);

// Adds the height of a layer's top on one ring, less that at rest, in the user's units.
void stack_add_top(const Setup *layer, const Planes *flow, int ring, double *heights);

// Collective. Fills the maxima among the STACK_ columns as a device would, for a flow on the host.
void stack_survey_on_host(const Setup *setup, const Planes *flow, double *survey);
// Completes a survey that has its STACK_ columns, from those of the layers. Its sums are in the top layer's
// units.
void stack_merge_surveys(const Setup *setup, double (*of_layers)[MOST_SURVEY_COLUMNS], double *survey);

typedef struct {
    double share; // of the layer's mean thickness
    int layer;
    Place place;
} Thinnest;
// Collective. Cells that are not a number do not count.
Thinnest stack_thinnest(const Setup *setup, const Planes *flow);
