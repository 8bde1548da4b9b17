// A case in the solver's units, in which the radius, the speed c and the mean density are 1.
#pragma once

#include "analysis/planes.h"
#include "case/flow_formula.h"
#include "formula/ranges.h"
#include "kernels/interface/survey.h"

// The solver's unit of each quantity, expressed in the user's units.
typedef struct {
    double length, speed, density, time;
} Units;

// The two frames of an input between which the steps now go.
typedef struct {
    Planes planes[2];
    Span times, range; // in the user's units
} FramePair;

// The weight of the later frame at a time. Beyond their two times, the input stays as it is there.
static inline double frames_share(const FramePair *frames, double time) {
    return fmax(0, fmin((time - frames->times.low) / (frames->times.high - frames->times.low), 1));
}

// What the start settles about land.
typedef struct {
    bool has_coasts;
    bool has_land; // some cell starts all but dry
} Shores;

typedef struct Stack Stack;

// Each layer of a stack has one of its own, whose unit of density is its mean thickness. The top layer's
// stands for the case.
typedef struct {
    const Case *c;
    Grid grid;
    Window own;           // the cells that means and integrals are over
    Band band, *bands;    // this rank's, and every rank's
    double *weights;      // of each ring's mean in an integral over the surface
    double *mass_weights; // and in the mass: the sum that the form conserves
    double area, inertia; // the integrals of 1 and of r^2
    Lookup lookup;
    const FramePair *frames[MOST_NAMED]; // of each input; NULL for one that does not change
    Shores shores;

    // These follow from the mean density.
    Units units;
    Method method; // resolved
    double tau, rotation, drag;
    Planes bottom;         // without values where it is flat
    double mean_bottom;    // under the cells that start wet
    double bottom_square;  // the integral of its square, less that of the land's height
    double mean_potential; // at the start, in the user's units
    int layer;
    Stack *stack; // or NULL
} Setup;

// What the layers share: see analysis/stack.h. Lengths and speeds are in the user's units.
struct Stack {
    Setup *of[MOST_LAYERS];
    double depths[MOST_LAYERS], weights[MOST_LAYERS]; // the mean thicknesses, and their shares of the mass
    double mode[MOST_LAYERS];                         // the fast one, whose weighted squares sum to 1
    double speeds[MOST_LAYERS];                       // of the vertical modes, from the fastest
};

static inline const Setup *setup_of_layer(const Setup *s, int layer) {
    return s->stack ? s->stack->of[layer] : s;
}
static inline Setup *setup_to_change(Setup *s, int layer) {
    return s->stack ? s->stack->of[layer] : s;
}

void setup_begin(Setup *setup, const Case *c);
// The mean density depends on the form, and the form may depend on the mean density; a close one will do.
void setup_choose_method(Setup *setup, double mean_density);
Status setup_scale(Setup *setup, double mean_density);
// Gives each further layer a copy of the setup as it is.
void setup_add_layers(Setup *setup);
void setup_release(Setup *setup);

enum { MOST_SURVEY_COLUMNS = SURVEY_TRACERS + TRACER_COLUMNS * MOST_NAMED };
static inline int survey_columns(const Case *c) {
    return first_implicit_column(c->method.tracers);
}
// The plane of the flow that holds the density, a component of the velocity or a tracer.
static inline int plane_of_field(int field) {
    return field < FIELD_NAMED ? FLOW_DENSITY + field : FLOW_PLANES + field - FIELD_NAMED;
}
static inline int flow_planes(const Case *c) {
    return FLOW_PLANES + c->method.tracers;
}

// A flow has the planes of each layer in turn. This shares their values.
static inline Planes layer_of_flow(const Case *c, const Planes *flow, int layer) {
    Planes own = *flow;
    own.count = flow_planes(c), own.values = planes_row(flow, layer * own.count, flow->held.first);
    return own;
}
// One of the solver's units of a field, in the user's; and the field at rest, from which the device counts
// it.
double field_unit(const Setup *setup, int field);
double field_at_rest(const Setup *setup, int field);

static inline bool is_dry(const Setup *s, double excess) {
    return s->method.coasts && 1 + excess <= s->method.dry_share;
}
// The water of a cell, in the solver's units.
typedef struct {
    double surface, depth;
} Water;

// Whether two neighbours touch, or are parts of one sheet on a slope. A film on a cliff is not the sea below
// it.
static inline bool waters_are_one(const Setup *s, Water a, Water b) {
    double thinner = fmin(a.depth, b.depth), sill = fmax(a.surface - a.depth, b.surface - b.depth);
    return !(thinner <= s->method.dry_share) &&
           !(fmin(a.surface, b.surface) <= sill && 2 * thinner < fmax(a.depth, b.depth));
}
// The bottom's height less its mean, at one of this rank's cells.
static inline double lift_at(const Setup *s, int ring, int column) {
    return s->bottom.values ? planes_row(&s->bottom, 0, ring)[column] - s->mean_bottom : 0;
}
// The depth less 1, under a surface that the device has found. It is exactly -1 on land.
double excess_under(const Setup *setup, double surface, double lift);
// A field in the user's units, from the device's value of it, or of the surface for the depth.
double sampled_value(const Setup *setup, int field, int source, double value, int ring, int column);

// One of the user's units of acceleration, in the solver's.
static inline double force_unit(const Setup *s) {
    return s->units.time / s->units.speed;
}

// The speed of a turning wall, at the first end or at the last.
static inline double wall_speed(const Setup *s, bool last) {
    return s->c->walls[last].turning * s->units.time * grid_face_r(s->grid, last ? s->grid.n_theta : 0);
}

static inline double fastest_wall(const Setup *s) {
    return fmax(fabs(wall_speed(s, false)), fabs(wall_speed(s, true)));
}

static inline FlowFormula setup_formula(const Setup *s, Formula scalar, const Formula *vector) {
    return flow_formula_of(s->c, s->lookup, scalar, vector);
}
static inline FlowFormula bottom_formula(const Setup *s) {
    return setup_formula(s, case_bottom_of(s->c, s->layer), NULL);
}
static inline FlowFormula initial_formula(const Setup *s) {
    return setup_formula(s, s->c->initial.density, s->c->initial.velocity);
}

// Collective. `means` has a row of `count` for every ring, of which this rank filled its own. They are
// weighted and added in the order of the rings, so the result does not depend on the ranks.
void integrate_rings(const Setup *setup, double *means, int count, double *integrals);
// Collective. Exact for a constant. In the balanced form it goes by the weights of the mass.
double mean_of_plane(const Setup *setup, const Planes *planes, int plane);
// The force of the bottom on the populations of a ring.
void bottom_force(const Setup *setup, int ring, double *south, double *east);
