// The fields that a run can store.
#pragma once

#include "formula/formula.h"
#include "kernels/interface/fields.h"

// After the fields of the kernels' interface come those that a case names, its tracers; and then, in a store
// of means, the variance of each. A store of extremes has the maxima first, the minima in the places of the
// variances, and then its times. A store of harmonics has an amplitude and a phase in turn, from FIELD_NAMED
// on.
enum {
    FIELD_VARIANCE = FIELD_NAMED + MOST_NAMED,
    FIELD_MAX_TIME = 2 * FIELD_VARIANCE,
    FIELD_ARRIVAL = 3 * FIELD_VARIANCE,
    FIELD_WET_TIME,
    FIELD_COUNT = 127
};

typedef struct {
    Label name, long_name;
    Label unit;     // as the CF conventions write it; empty where the units are the user's own
    bool is_signed; // whether zero is the middle of its scale
    bool is_vector; // whether it changes sign across a pole
    bool is_phase;  // in degrees, from 0 to 360
    int ending;     // the letters at the end of its name, which follow a layer's number
    int base;       // of a statistic: the field that it is of
    int only_layer; // from 1, if it is in no other; then its name has no number
} FieldInfo;

// One bit for each field.
typedef unsigned __int128 FieldSet;
_Static_assert(FIELD_COUNT < 128, "each field needs a bit, and next_field() one more");
_Static_assert(FIELD_VARIANCE < 32,
               "the kernels get sets of fields, without variances, as macros of type int");
static inline FieldSet field_bit(int field) {
    return (FieldSet)1 << (unsigned)field;
}
static inline bool field_in(FieldSet set, int field) {
    return (set & field_bit(field)) != 0;
}
#define FIELDS_OF_VELOCITY (field_bit(FIELD_U_THETA) | field_bit(FIELD_U_PHI))
#define FIELDS_OF_GRADIENT                                                                                   \
    (field_bit(FIELD_VORTICITY) | field_bit(FIELD_DIVERGENCE) | field_bit(FIELD_POTENTIAL_VORTICITY))
#define FIELDS_OF_PRESSURE (7 * field_bit(FIELD_P_THETA_THETA))
#define BUILT_IN_FIELDS (field_bit(FIELD_NAMED) - 1)
static inline int field_count(FieldSet set) {
    return __builtin_popcountll((uint64_t)set) + __builtin_popcountll((uint64_t)(set >> 64U));
}
// How many of a set come before a field.
static inline int field_rank(FieldSet set, int field) {
    return field_count(set & (field_bit(field) - 1));
}
// The next field of the set, or FIELD_COUNT after the last.
static inline int next_field(FieldSet set, int after) {
    FieldSet rest = (set | field_bit(FIELD_COUNT)) & ~(field_bit(after + 1) - 1);
    return (uint64_t)rest ? __builtin_ctzll((uint64_t)rest) : 64 + __builtin_ctzll((uint64_t)(rest >> 64U));
}
#define FOR_FIELDS(field, set)                                                                               \
    for (int(field) = next_field(set, -1); (field) < FIELD_COUNT; (field) = next_field(set, field))

// Some fields of a stack: those of any layer, and those of each. Without a stack they are the first layer's.
typedef struct {
    FieldSet any, in[MOST_LAYERS];
} LayerFields;

// The fields that a case or a store knows. In a stack, each layer has them all, under names such as h_2.
typedef struct {
    FieldSet known;
    int named, layers;
    FieldInfo of[FIELD_COUNT];
} Catalog;

void catalog_begin(Catalog *catalog, int model, bool is_in_si, int layers);
// Returns the new field. It hides a field of the pressure that has its name.
int catalog_add(Catalog *catalog, const char *name, const char *unit);
// A statistic of a field: its name has that ending, and its description starts with the meaning.
FieldInfo field_made_of(const Catalog *catalog, int base, const char *ending, const char *meaning,
                        Label unit);
void catalog_add_variances(Catalog *catalog);
void catalog_make_extremes(Catalog *catalog, bool is_in_si);
// A catalog of harmonics starts with the mean depth alone. The second adds an amplitude or a phase, in turn.
void catalog_begin_harmonics(Catalog *catalog, int model, bool is_in_si, int layers);
int catalog_add_harmonic(Catalog *catalog, FieldInfo info);
// The field of that name, or -1. Letter case matters only in the names that a case gives.
int catalog_find(const Catalog *catalog, const char *name);
// Fills a list with the fields' names, and ends it with NULL.
void catalog_names(const Catalog *catalog, FieldSet set, const char *names[FIELD_COUNT + 1]);

// Layers count from 0 here. These give a field's name and its description in one of them, or
// without a number for EACH_LAYER.
Label catalog_name(const Catalog *catalog, int field, int layer);
Label catalog_long_name(const Catalog *catalog, int field, int layer);
// The same as catalog_find(), also for those names. `layer` gets EACH_LAYER for a name without a number.
enum { EACH_LAYER = -1 };
int catalog_find_in(const Catalog *catalog, const char *name, int *layer);
// Adds those of the fields that a layer has, or for EACH_LAYER that any has.
void catalog_choose(const Catalog *catalog, FieldSet fields, int layer, LayerFields *chosen);
// The names of the fields, layer by layer. The caller releases them.
StringList catalog_list(const Catalog *catalog, const LayerFields *fields);
static inline int catalog_layers(const Catalog *catalog) {
    return catalog->layers ? catalog->layers : 1;
}
static inline int layer_fields_count(const LayerFields *fields) {
    int count = 0;
    for (int layer = 0; layer < MOST_LAYERS; layer++) count += field_count(fields->in[layer]);
    return count;
}

// A gas, and shallow water on a radius of 1, are in the user's own units.
bool units_are_si(int model, double radius, bool is_flat);
