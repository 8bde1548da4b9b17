// The fields of the flow, and what is kept of them for the outputs.
#pragma once

#include "kernels/interface/grid.h"

enum { MOST_TRACERS = 16, MOST_LAYERS = 64 };

// The layer in which a formula takes a variable of the state: its own, a neighbour, or one by its number
// from 1.
enum { LAYER_BELOW = -2, LAYER_ABOVE, OWN_LAYER };

// That layer, counted from 0 as `own` is. The outermost layers stand for their missing neighbours.
static inline int layer_meant(int which, int own, int layers) {
    int layer = which > OWN_LAYER ? which - 1 : own + (which == LAYER_BELOW) - (which == LAYER_ABOVE);
    return layer < 0 ? 0 : layer < layers ? layer : layers - 1;
}

// Planes hold one value per cell. These carry the flow to and from the device; density is less 1.
// The tracers' concentrations follow them.
enum { FLOW_DENSITY, FLOW_U_THETA, FLOW_U_PHI, FLOW_PLANES };

// What a run can store, sample and average.
enum {
    FIELD_DENSITY, // rho, or the depth h
    FIELD_U_THETA,
    FIELD_U_PHI,
    FIELD_VORTICITY,
    FIELD_DIVERGENCE,
    FIELD_SURFACE, // these two in shallow water only
    FIELD_POTENTIAL_VORTICITY,
    FIELD_SPEED, // these five only on request
    FIELD_STREAMFUNCTION,
    FIELD_P_THETA_THETA,
    FIELD_P_THETA_PHI,
    FIELD_P_PHI_PHI,
    FIELD_NAMED
};

// On dry ground the depth is 0 and the surface is the ground. Any other field has no value there.
static inline bool field_needs_water(int field) {
    return field != FIELD_DENSITY && field != FIELD_SURFACE;
}

#define POTENTIAL_VORTICITY(vorticity, coriolis, depth) (((vorticity) + (coriolis)) / (depth))

// A particle has left a region once it is this share of a cell beyond an open edge.
#define EDGE_SLACK 0.01f

// A probe is interpolated from so many rings and columns.
enum { PROBE_POINTS = 6 };
// With coasts, each of its rings also gives the fields of its two middle cells, and then these: the surface
// and the depth of those two, and the lowest surface and the highest floor of all.
enum {
    PROBE_SURFACES,
    PROBE_DEPTHS = PROBE_SURFACES + 2,
    PROBE_LOWEST = PROBE_DEPTHS + 2,
    PROBE_SILL,
    PROBE_NOTES
};
// The planes of each averaged field: its first value, and weighted sums of the differences from that and of
// their squares. Single precision also keeps what round-off has taken from the sums.
enum { SUM_FIRST, SUM_PLAIN, SUM_SQUARES, SUM_PLANES, SUM_PLANES_IN_SINGLE = SUM_PLANES + 2 };
// With coasts, the means keep the weight of the times at which a cell was dry, and its round-off.
enum { DRY_TIME_PLANES = 2 };

// The planes of each field's extremes, and those of an arrival: the field at the start, and the time.
enum { EXTREME_MOST, EXTREME_LEAST, EXTREME_PLANES };
enum { ARRIVAL_START, ARRIVAL_TIME, ARRIVAL_PLANES };

// With coasts: for how long a cell has been wet before, and 1 more than the time since which it is, or else
// 0.
enum { WET_BEFORE, WET_SINCE, WET_PLANES };

// A field is fitted by a mean, and by a cosine and a sine for each wave.
enum { MOST_HARMONICS_FITTED = 12, MOST_FIT_TERMS = 1 + 2 * MOST_HARMONICS_FITTED };

// What each stage is told of each tracer: the range of its concentration in that stage and after the step,
// and the least that a look at the forcing ahead need consider.
enum { BOUND_LOW, BOUND_HIGH, BOUND_END_LOW, BOUND_END_HIGH, BOUND_FLOOR, BOUND_SLOTS };
// What the kernels that settle the debts are told: the range, the share of its room that a cell takes, and
// the share of its debt that it keeps.
enum { TERM_LOW, TERM_HIGH, TERM_TAKEN, TERM_KEPT, DEBT_TERMS };

// The parts of the state, as the forcing acts on them. The velocity counts as one.
enum { PART_MASS, PART_MOTION, PART_TRACER };
