// The flow about the edges of a case's nests, after each step. Calls are collective.
#pragma once

#include "stepping/steps.h"

// Of a cell, in the user's units: a flow's planes with the level in place of the density, and then the depth,
// which is 0 on land.
static inline int edge_values(const Case *c) {
    return flow_planes(c) + 1;
}

size_t edge_row_values(const Simulation *simulation);
// Adds a row for the state as it is.
void edges_sample_now(Simulation *simulation);
