// The tables of geometry.
#pragma once

#include "kernels/interface/grid.h"

// The per-ring tables. They hold all the geometry, in terms of the profile r(s), z(s) of the surface.
enum {
    RING_SCALE,           // what the state is multiplied by: sin(theta) in the direct form
    RING_UNSCALE,         // its inverse
    RING_NORTH,           // the weight of the north face in the theta term
    RING_SOUTH,           // and of the south face
    RING_ZONAL,           // the weight of the phi faces
    RING_PACE,            // see ring_pace()
    RING_CURVATURE,       // r' / r, which is cot(theta) on the sphere
    RING_EXACT_CURVATURE, // the same for derivatives that are only output
    RING_CORIOLIS,        // the zonal mean of the Coriolis parameter
    RING_CORIOLIS_X,      // and its factor of cos(phi), about a tilted axis
    RING_DAMPING,         // the dissipation factor
    RING_CALMING,         // the rate at which the filter damps the momentum's short waves
    RING_MIXING,          // and the tracers'
    RING_WEIGHT,          // of a cell, in an integral over the surface
    RING_MASS_WEIGHT,     // and in the mass
    RING_THETA,
    RING_COLATITUDE, // of the normal
    RING_R,
    RING_Z,
    RING_DR,
    RING_DZ,
    RING_FILTER_ROW,    // in the filter's table, or -1 for a ring that is not filtered
    RING_OF_FILTER_ROW, // the inverse
    RING_PER_WIDTH,     // 1 over what the difference of its faces' fluxes is divided by
    RING_CROSSING,      // 1 over the width of a cell, as the polar filter lets a long step see it
    // These are for coasts. The lengths of a cell's north, south and side faces, over its area; the sums of
    // the weights of the first two; and what their fluxes are multiplied by beside a fallen pole.
    RING_WAYS,
    RING_FACE_TOTALS = RING_WAYS + 3,
    RING_FALLEN_POLE = RING_FACE_TOTALS + 2,
    RING_DIFFERENCE =
        RING_FALLEN_POLE + 2, // seven tables of the theta term's weights: see src/method/operators.h
    RING_END = RING_DIFFERENCE + DIFFERENCE_CELLS, // and five of a pole's or a wall's part in it
    // These are for the shells: the same two for the dissipation, and shell_filter_kept().
    RING_DISSIPATION = RING_END + POLE_CELLS,
    RING_END_DISSIPATION = RING_DISSIPATION + DIFFERENCE_CELLS,
    RING_KEPT_HARMONIC = RING_END_DISSIPATION + POLE_CELLS,
    // These are for walls. The speed of a turning one on the cell's north and south side, and the weights of
    // a one-sided difference.
    RING_WALL_SPEED,
    RING_ONE_SIDED = RING_WALL_SPEED + 2,
    // These are the same on every ring: pi over the length of the profile, the solver's units in the user's,
    // and the fluid's level at rest in the solver's.
    PI_OVER_LENGTH = RING_ONE_SIDED + STENCIL_CELLS,
    UNIT_DENSITY,
    UNIT_SPEED,
    UNIT_TIME,
    LEVEL_AT_REST,
    RELAXATION_TIME,
    // These are of the ring's north face.
    FACE_DAMPING,
    FACE_R,
    FACE_CLOSURE,                 // its weight in the flux at the nearer pole
    FACE_CENTRAL,                 // six tables of the balanced form's weights
    FACE_SKEW = FACE_CENTRAL + 6, // and six more
    // Beside a wall: how many faces away it is, up to WALL_FACES; and the weights of its ghosts and of the
    // dissipation.
    FACE_FROM_WALL = FACE_SKEW + 6,
    FACE_IMAGE,
    FACE_FIFTH = FACE_IMAGE + GHOST_RINGS,
    FACE_LEAN = FACE_FIFTH + STENCIL_CELLS, // how much further from the wall each cell is than the face
    RING_TABLES = FACE_LEAN + STENCIL_CELLS
};

// A layer's row of a stack's table: see "The scheme" in docs/layers.md. The sums are over the layers.
enum {
    LAYER_WEIGHT,   // its share of the stack's mass at rest
    LAYER_DEPTH,    // and of the depth
    LAYER_JUMP,     // what the load on its lower interface adds to the head
    LAYER_MODE,     // its part in the fast mode
    LAYER_OUTER,    // these two, summed times the thickness, give the squared speeds of the external waves
    LAYER_INNER,    // and of the internal ones
    LAYER_LAYERING, // the square of the slip that its lower interface can bear, over the depth about it
    LAYER_SINKING,  // the share of its thickness by which a floating stack sinks
    LAYER_TOP,      // the height of its top at rest, over its thickness
    LAYER_TABLES
};

// The shells' Maxwellian is a series to this order in the velocity. Each of its harmonics has so many terms.
enum {
    EQUILIBRIUM_ORDER = 12,
    EQUILIBRIUM_TERMS = EQUILIBRIUM_ORDER / 2 + 1,
    EQUILIBRIUM_VALUES = (EQUILIBRIUM_ORDER + 1) * EQUILIBRIUM_TERMS
};

// Each shell's series, and two matrices for a force.
static inline int shell_table_values(int speeds) {
    return speeds * (EQUILIBRIUM_VALUES + 2 * speeds);
}

// The per-column tables.
// The last two are the column whose mirror image it holds, and the sign of an eastward part there.
enum { COLUMN_PHI, COLUMN_LON, COLUMN_COSINE, COLUMN_SINE, COLUMN_WITHIN, COLUMN_SIGN, COLUMN_TABLES };
