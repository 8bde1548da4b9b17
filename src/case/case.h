// A validated case, in the user's units.
#pragma once

#include "base/calendar.h"
#include "base/files.h"
#include "case/fields.h"
#include "case/input.h"
#include "case/layers.h"
#include "case/region.h"
#include "formula/formula.h"
#include "method/grid.h"
#include "method/method.h"
#include "method/tides.h"

enum { LAYOUT_AUTO, LAYOUT_CPU, LAYOUT_GPU, LAYOUT_GPU_MARCH, LAYOUT_GPU_GATHER };
enum { REFERENCE_NONE, REFERENCE_LINEAR, REFERENCE_EULER, REFERENCE_FREE_FLIGHT, REFERENCE_FORMULAS };
#define STANDARD_GRAVITY 9.80665

// The ways to give a tangent vector, in the order of their formulas.
enum { ALONG_THETA, ALONG_PHI, ALONG_X, ALONG_Y, ALONG_Z, ALONG_COUNT };
// The formulas of the forcing, after those of the acceleration. Each tracer has its source.
enum { FORCE_POTENTIAL = ALONG_COUNT, FORCE_SOURCE, FORCE_DRAG, FORCE_TRACER };
enum { SHAPE_SPHERE, SHAPE_SPHEROID, SHAPE_TORUS, SHAPE_DISC, SHAPE_CYLINDER, SHAPE_PROFILE, SHAPE_PLANE };
extern const char *const SHAPE_WORDS[];
enum { WALL_FREE_SLIP, WALL_NO_SLIP };
enum { WIND_GIVEN, WIND_GEOSTROPHIC };
// What each `auto` and the stirring go by. A stored case keeps the rules that it ran with.
enum {
    RULES_STABLE_STEP = 1, // the step need only be stable, and the stirring's period goes by the sound alone
    RULES_FOLLOW_DRAG,     // both follow drag, viscosity and sources too
    RULES_FOLLOW_ALL, // the step follows rotation and saturating sinks, and the stirring does not depend on
                      // it
    RULES_OWN_DEPTH,  // shallow water has the stress of Navier and Stokes, and each cell the waves of its own
                      // depth
    RULES_NEWEST = RULES_OWN_DEPTH
};
enum { SOURCE_DENSITY, SOURCE_EAST, SOURCE_NORTH, SOURCE_COUNT };

typedef struct {
    double *values; // ascending
    int count;
} Numbers;

typedef struct {
    int lowest, highest;
} Degrees;

enum { CARRIED_AS_CONCENTRATION, CARRIED_AS_DENSITY, NOT_CARRIED };

// The factors of the Laplacian, of its square and of its cube.
enum { POWER_COUNT = 3 };

typedef struct {
    double of[POWER_COUNT];
} Powers;

// 0 if there is none.
static inline int highest_power(Powers p) {
    return p.of[2] != 0 ? 3 : p.of[1] != 0 ? 2 : p.of[0] != 0;
}

// At most one is given.
typedef struct {
    Formula value, flux;
} WallCondition;

typedef struct {
    const char *name, *units;
    Formula initial, source; // that of a smooth tracer gains all its explicit terms but the transport
    double diffusivity;
    int carried;
    Powers laplacians;
    WallCondition walls[2];
    Formula transport; // of a smooth tracer that is carried
    int layer;         // from 1, if it is in no other
} Tracer;

// A bit for each wall at which it has a value.
static inline int tracer_held_walls(const Tracer *t) {
    return (t->walls[0].value != 0) + 2 * (t->walls[1].value != 0);
}

typedef struct Gains Gains; // see case/gains.h
void gains_release(Gains *gains);

// A field or an integrand that a case defines.
typedef struct {
    const char *name, *units;
    Formula formula;
} Output;

typedef struct {
    Output at[MOST_NAMED];
    int count;
} Outputs;

enum { MOST_PARTICLES = 10000000 };

typedef struct {
    struct {
        double theta, phi, release;
    } * at;
    int count;
} Positions;

enum { MOST_PROBES = 100 };

typedef struct {
    int count;
    struct {
        const char *name;
        double parallel, lon; // as users name them: see method/surface.h
        double theta, phi;
    } at[MOST_PROBES];
} Probes;

// A wave has arrived when a field differs from its start by so much.
typedef struct {
    int field, layer; // -1 for none, and for EACH_LAYER
    double change;
} Arrival;

// The waves that are fitted to each field.
typedef struct {
    int count;
    struct {
        const char *name;
        Constituent wave;
    } at[MOST_HARMONICS_FITTED];
} FittedWaves;

// A table of what a probe's instrument measured.
typedef struct {
    const char *file, *variable;
} Observed;

// A number that was not given is 0, unless its comment says otherwise.
typedef struct Case {
    const char *name, *description;
    int rules;
    bool names_rules;    // in its file, or by a setting
    Grid grid, own_grid; // with the margins beyond a region's edges, and without
    double dry_depth;    // 0 if not given
    double spacing, radius, rotation, axis_tilt, gravity, viscosity, sound_speed;
    Formula topography;
    bool says_surface; // for the keys that the section `sphere` has too
    struct {
        int shape;
        double flattening, tube, from, to;
        Formula r, z;
        Bounds region;
        int all_edges, edges[EDGE_COUNT];
        Surface *whole, *part, *with_margins; // as it is traced, and those of a region's two grids
    } surface;
    Layers layers; // the method has their number
    Boundary boundary;
    Nests nests;
    struct {
        int kind;
        double turning;
    } walls[2];                        // at the first end and at the last
    Method method;                     // as it is named: see case_method()
    bool komissarov, names_komissarov; // it has gone into the form
    bool chooses_coasts;               // from its start, as method.coasts is auto
    int layout;
    double end, step, cfl;
    Choice start_date;
    Input inputs[MOST_NAMED];
    int input_count;
    Tracer tracers[MOST_NAMED]; // the method has their number
    struct {
        Formula density, velocity[ALONG_COUNT], vorticity, streamfunction;
        Formula surface; // if it is given, `density` is this too, and the bottom has yet to be taken off
        int wind;
        double tilt;
        Formula mean_density; // of `balanced`, in each layer
        const char *from, *variables[SOURCE_COUNT];
        Choice from_time, from_level;
        Selection from_select;
        struct {
            double speed;
            Formula spectrum;
            Degrees degrees;
            int seed;
        } random;
    } initial;
    struct {
        Formula acceleration[ALONG_COUNT], potential, source, drag;
        Formula friction, manning;
        int tides;           // a bit for each constituent; the potential has them
        Powers laplacians;   // explicit steps have them in the acceleration
        bool has_friction;   // as a term of its own, which only explicit moments have; else it is in the drag
        Formula stiffness;   // the fastest rate at which all but a constant drag act on the state
        int nonlinear_parts; // a bit for each PART_ on which they act at a rate that changes with it
        struct {
            double rate, correlation_time;
            Degrees degrees;
            int seed, layer; // from 1, if it acts on no other
        } stirring;
    } forcing;
    struct {
        int of_forces,
            of_outputs; // a bit for each kind that their formulas call, as the case has written them
        Gains *gains;   // NULL unless the step must follow terms of the case's own
    } operators;
    struct {
        int kind;
        Formula fields[FIELD_COUNT], cartesian[3];
    } reference;
    struct {
        double every, checkpoint_seconds;
        Numbers times;
        Outputs derived, integrals;
        LayerFields fields;
        Probes probes;
        double probe_every, mean_from; // the second is NaN if there are no means
        LayerFields extremes;
        double extremes_from;
        Arrival arrival;
        FittedWaves harmonics;
        double harmonics_from;
        Observed observed[MOST_PROBES];
    } output;
    struct {
        Positions places;
        int count, seed, sticks, layer; // the last counts from 1
        double every;
    } particles;
    struct {
        int modes, euler_cells, spectrum_degree;
    } analysis;

    // Its own cells' values from a program, in place of a field of the start or of an input; or NULL. They
    // are not the case's own.
    const double *start_arrays[MOST_LAYERS][FIELD_VARIANCE], *input_arrays[MOST_NAMED];
    char *home;      // the folder of its file, where a run keeps its inputs; or NULL
    bool is_resumed; // then the inputs are those that were kept, whatever has become of their files
    bool is_drawn;   // then those with every frame are too, as they were at t = 0
    Catalog fields;
    Formulas *formulas;
    StringList warnings; // that reading it gave
    cJSON *json;         // with every default filled in; it owns the texts above
} Case;

// `source` is a file or the name of a built-in case. Each setting is KEY=VALUE; the list ends with NULL.
Status case_load(const char *source, const char *const *settings, Case **loaded);
// A case that a run has stored, whose warnings were given when it was first read.
Status case_reload(const char *path, Case **loaded);
// Collective. As case_load, and it fails on every rank if it does on one.
Status case_load_together(const char *source, const char *const *settings, Case **loaded);
// `folder` is where relative paths start; NULL for a case that is in no file.
Status case_parse(const void *bytes, size_t size, const char *name, const char *folder,
                  const char *const *settings, Case **parsed);
Status case_from_json(const cJSON *json, const char *const *settings, Case **made);
void case_release(Case *c);
RELEASE_AT(case_release, Case)
void case_set_rules(Case *c, int rules);
// Gives a case that does not name method.stress that of a checkpoint, where the method has that choice.
void case_keep_stress(Case *c, int stress);

// The method with every choice made. In shallow water that takes the mean depth; while that is not known (0),
// any viscosity counts as small.
Method case_method(const Case *c, double mean_density);
// The resolved method, for a case whose start has shown that it needs coasts.
Method case_method_with_coasts(const Case *c, double mean_density);
// The setting that rules out coasts, or NULL.
const char *case_obstacle_to_coasts(const Case *c);
// Whether its keys leave it the explicit steps of the moments.
bool case_allows_explicit_moments(const Case *c);
// The setting that rules out the shells, apart from the keys of `method`; or NULL.
const char *case_obstacle_to_shells(const Case *c);
// The speed c: that of sound, or sqrt(g H / 2).
double case_speed(const Case *c, double mean_density);
// The case as a run stores it: with its collision and form, and without the keys that they do not have.
cJSON *case_record(const Case *c, const Method *method);
// Refuses what only the resolved method shows to be wrong.
Status case_check_method(const Case *c, const Method *method);

// Refuses a grid that the solves cannot take, and says which they can. `user` is what needs them.
Status case_check_solved_grid(Grid grid, const char *user);

// The first key in which two cases make different flows, or NULL. How long they run and when they write
// does not count.
const char *case_other_flow(const Case *a, const Case *b, double mean_density);
bool case_same_formula(const Case *a, Formula in_a, const Case *b, Formula in_b);
// Adds {key, from, to} for each key that may change on resuming, and has.
void case_list_changes(const Case *before, const Case *after, cJSON *changes);
// KEY=VALUE for each key that may change on resuming, but for those of the step.
StringList case_changeable_settings(const Case *c);
// The case of a nest, for a directory and from its parent's keys as a run stores them.
Status case_of_nest(const Case *parent, const cJSON *keys, const Nest *nest, const char *folder, Case **made);
// The key that sets a member of the case.
const char *case_key_of(const Case *c, const void *member);
// The key's own spelling, or a failure that suggests one.
Status case_key_name(const char *key, Label *name);

static inline bool case_is_shallow(const Case *c) {
    return c->method.model == MODEL_SHALLOW_WATER;
}
// Layers count from 0, at the top. A case without a stack has one.
#define FOR_LAYERS(layer, c) for (int(layer) = 0; (layer) < method_layers(&(c)->method); (layer)++)
static inline bool case_is_lowest(const Case *c, int layer) {
    return layer == method_layers(&c->method) - 1;
}
// What a layer's thickness counts from. Only the lowest has a bottom of its own.
static inline Formula case_bottom_of(const Case *c, int layer) {
    return case_is_lowest(c, layer) ? c->topography : 0;
}
static inline int case_particle_layer(const Case *c) {
    return max_int(c->particles.layer - 1, 0);
}
static inline bool case_is_in_si(const Case *c) {
    return units_are_si(c->method.model, c->radius, c->surface.shape == SHAPE_PLANE);
}
static inline bool case_has_bottom(const Case *c) {
    return !formula_is_zero(c->formulas, c->topography);
}
static inline const char *mach_name(const Case *c) {
    return case_is_shallow(c) ? "Froude" : "Mach";
}
// Warns of an input that a key takes as it is, though its SI unit is not the key's; or refuses it.
Status case_check_input_unit(const Case *c, int input, const char *unit);
// Fills the FORCE_ formulas, and returns their number. One that is 0 is node 0, and so is a constant drag.
int case_forces(const Case *c, Formula *forces);
const Formula *case_force_formula(const Case *c, int force);
Label case_force_key(const Case *c, int force);
// Whether a tracer's source goes through the polar filter, as it has a gradient outside all other operators.
bool case_filters_source(const Case *c, int tracer);
// Whether any of the forces `from` up to `to` is there.
bool case_has_force(const Case *c, int from, int to);
// Whether a part of the force is given as the gradient of a scalar.
static inline bool case_has_head(const Case *c) {
    return case_has_force(c, FORCE_POTENTIAL, FORCE_SOURCE);
}
// The highest angular frequency at which any of the forces `from` up to `to` repeats, in a span after a time.
double case_force_frequency(const Case *c, int from, int to, double time, double span);
double case_constant_drag(const Case *c); // 0 if it varies
// Whether its equations need any of kernels/equations/, and whether they or its outputs do.
static inline bool case_has_own_terms(const Case *c) {
    return c->operators.of_forces || c->method.smooth_tracers || highest_power(c->forcing.laplacians);
}
// Whether its surface or its equations rule out the populations.
static inline bool case_needs_moments(const Case *c) {
    const Surface *s = c->grid.surface;
    return c->method.layers || surface_has_walls(s) || surface_has_side_walls(s) ||
           surface_edges_of(s, EDGE_OPEN) || case_has_own_terms(c);
}
static inline bool case_has_operators(const Case *c) {
    return case_has_own_terms(c) || c->operators.of_outputs;
}
static inline bool case_calls(const Case *c, int kinds) {
    return (c->operators.of_forces | c->operators.of_outputs) & kinds;
}
// What long steps take implicitly of the momentum, for -1, or of a tracer.
static inline Powers case_implicit_powers(const Case *c, int tracer) {
    return !method_has_long_steps(&c->method) ? (Powers){{0}}
           : tracer < 0                       ? c->forcing.laplacians
                                              : c->tracers[tracer].laplacians;
}
// Whether the reference is worked out from the start.
static inline bool case_solves_reference(const Case *c) {
    return c->reference.kind != REFERENCE_NONE && c->reference.kind != REFERENCE_FORMULAS;
}

bool case_uses_balanced(const Case *c);
// Whether the wind comes from another key than its components and initial.from.
static inline bool case_derives_wind(const Case *c) {
    return c->initial.vorticity || c->initial.streamfunction || c->initial.wind == WIND_GEOSTROPHIC;
}
static inline bool case_has_open_edges(const Case *c) {
    return surface_edges_of(c->own_grid.surface, EDGE_OPEN);
}
// What a formula gives beyond the open edges for one of a flow's planes; or 0.
static inline Formula case_beyond(const Case *c, int plane) {
    if (plane == BEYOND_LEVEL && c->layers.beyond) return c->layers.beyond;
    return plane == BEYOND_NORTH ? c->boundary.south : c->boundary.values[plane];
}
Label case_boundary_key(const Case *c, int beyond);
// Whether mass can come and go, so that the budget counts it.
static inline bool case_exchanges_mass(const Case *c) {
    return case_has_force(c, FORCE_SOURCE, FORCE_DRAG) || case_has_open_edges(c);
}
static inline bool case_has_turning_wall(const Case *c) {
    return c->walls[0].turning != 0 || c->walls[1].turning != 0;
}

// Such as "torus", or "disc, from a pole to a no-slip wall".
Label label_surface(const Case *c);
// Of a region, such as "north open, south wall, west periodic, east periodic".
Label label_edges(const Case *c);

// The axis of rotation.
static inline Vector case_axis(const Case *c) {
    return (Vector){sin(c->axis_tilt), 0, cos(c->axis_tilt)};
}
// The fields that a case names are its tracers, and after them those of output.derived.
static inline FieldSet case_tracer_fields(const Case *c) {
    return field_bit(FIELD_NAMED + c->method.tracers) - field_bit(FIELD_NAMED);
}
static inline FieldSet case_state_fields(const Case *c) {
    return field_bit(FIELD_DENSITY) | FIELDS_OF_VELOCITY | case_tracer_fields(c);
}
static inline FieldSet case_derived_fields(const Case *c) {
    return c->fields.known & ~BUILT_IN_FIELDS & ~case_tracer_fields(c);
}
static inline int case_particle_count(const Case *c) {
    return c->particles.count + c->particles.places.count;
}
// The output's fields that a probe has. The stream function is not local.
static inline FieldSet case_probed(const Case *c) {
    return c->output.fields.any & ~field_bit(FIELD_STREAMFUNCTION);
}
static inline FieldSet case_probed_in(const Case *c, int layer) {
    return case_probed(c) & c->output.fields.in[layer];
}
static inline Place case_probe_place(const Case *c, int probe) {
    return surface_place(c->grid.surface, c->output.probes.at[probe].theta, c->output.probes.at[probe].phi);
}
static inline bool case_has_friction(const Case *c) {
    return !formula_is_zero(c->formulas, c->forcing.friction) ||
           !formula_is_zero(c->formulas, c->forcing.manning);
}
static inline bool case_has_means(const Case *c) {
    return !isnan(c->output.mean_from);
}
static inline bool case_has_extremes(const Case *c) {
    return c->output.extremes.any || c->output.arrival.field >= 0;
}
static inline bool case_may_have_coasts(const Case *c) {
    return c->method.coasts || (c->chooses_coasts && !case_obstacle_to_coasts(c));
}
// With coasts a store always has the depth, which tells land from water.
static inline FieldSet fields_with_depth(const Method *method, FieldSet fields) {
    return method->coasts ? fields | field_bit(FIELD_DENSITY) : fields;
}
// The columns of diagnostics.csv after the step. The caller releases them.
StringList diagnostic_names(const Case *c);
// How many of them an integral has: one, or one for each layer.
int integral_columns(const Case *c, const Output *integral);
// In a step: one for each cell of each layer.
static inline double case_updates(const Case *c) {
    return grid_cells(c->grid) * method_layers(&c->method);
}
// Whether two times are the same but for round-off, as 3 * 0.1 and 0.3 are.
bool times_agree(double a, double b);
// The first output time after `time`. The end is one.
double case_next_output(const Case *c, double time);
bool case_outputs_at(const Case *c, double time);
// The same for the particles' tracks, and for the first of either.
bool case_tracks_at(const Case *c, double time);
double case_next_stop(const Case *c, double time);
double case_snapshots(const Case *c); // at most
Label label_choice(Choice choice);    // empty if there is none
// The selection as one text, which is empty if nothing is selected.
Text selection_text(const Selection *selection);
// A time as text, in hours or days where the units are SI.
Label label_time(bool is_in_si, double time);

// The built-in cases, from 0; NULL after the last.
const char *builtin_case(int index, Label *name);
Status builtin_case_named(const char *name, const char **text);

#define NO_SHARP "this needs libsharp, which this build of vlbm lacks: install libsharp-dev, and build again"
