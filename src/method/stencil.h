// The weights that bring values on a circle of nodes to one place. Node numbers go on round the circle.
#pragma once

#include <stdbool.h>

typedef struct {
    int count;
    double *nodes;    // angles, ascending within one turn
    bool is_meridian; // then a node's weight in a mean goes with its area
} Circle;

typedef struct {
    int first, count;
    double *weights;
    double *offsets; // of a conservative mean: from the middle of each node's stretch to that of its part, in
                     // stretches
    bool is_clipped; // the result must stay between the two middle nodes' values
} Weights;

void weights_release(Weights *weights);
// Interpolation is of eighth order.
Weights weights_interpolating(const Circle *circle, double x);
// The same from the nodes `lowest` up to `end`.
Weights weights_interpolating_within(const Circle *circle, double x, int lowest, int end);
// The plain mean over a cell, each node standing for the stretch that is nearest to it.
Weights weights_of_mean(const Circle *circle, double x, double width);
// The same with offsets, and with a further node on each side, from which the slopes come.
Weights weights_conserving(const Circle *circle, double x, double width);
// A mean that keeps smooth data to twelfth order, and takes out what cells of this width cannot hold.
Weights weights_smoothing(const Circle *circle, double x, double width);
