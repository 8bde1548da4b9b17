// The keys of a case. One table drives reading, defaults, --set, messages and the resolved case.json.
#pragma once

#include "case/case.h"

typedef enum {
    KEY_TEXT,
    KEY_DEFINES,
    KEY_WHOLE,
    KEY_NUMBER,
    KEY_SWITCH,
    KEY_WORD,
    KEY_WORDS,   // a list, as a bit for each
    KEY_FILES,   // of an input
    KEY_OUTSIDE, // of an input: a number, or another input
    KEY_FORMULA,
    KEY_TIMES,
    KEY_DEGREES,
    KEY_POWERS,
    KEY_DENSITIES,
    KEY_LAYER, // its number
    KEY_BOUNDS,
    KEY_JSON,   // that another case reads
    KEY_RECORD, // an object of the keys `members`, within a member of an open key
    KEY_FIELDS,
    KEY_ARRIVAL,
    KEY_HARMONICS,
    KEY_LEVEL,
    KEY_MOMENT, // a date, or a time on an axis
    KEY_DATE,
    KEY_SELECTION,
    KEY_INPUTS, // from here on, the members have keys or messages of their own
    KEY_TRACERS,
    KEY_PROBES,
    KEY_OF_TRACERS, // a formula by each tracer's name
    KEY_NESTS,
    KEY_OUTPUTS,
    KEY_PLACES,
    KEY_OBSERVED,
} KeyType;

enum {
    IS_REQUIRED = 1,
    IS_POSITIVE = 2,
    MAY_BE_AUTO = 4, // "auto" leaves the value at 0
    MAY_CHANGE = 8,  // on resuming
    ISOTHERMAL = 16, // for that model only
    SHALLOW_WATER = 32,
    IS_OPTION = 64, // its default is written only if its section is used
    IS_DURATION = 128,
    IS_OPEN = 256,       // the case names its members; with a * in its path, they stand beside the other keys
    IS_RATE = 512,       // a formula that must be in the range where it is a constant
    MAY_BE_ADDED = 1024, // on resuming
    MAY_BE_ALL = 2048,   // a time that may be every frame
    IS_FIXED = 4096,     // a formula of the place that holds for the whole run
    BY_LAYER = 8192,     // in a stack, a formula that may use `layer`, or a list of one for each
    BY_INTERFACE = 16384, // the same for each layer that has another beneath it
    NEEDS_LAYERS = 32768,
};

typedef struct Key {
    const char *path;
    KeyType type;
    size_t offset;        // in Case
    const char *fallback; // JSON
    unsigned flags;
    double low, high; // both 0 for any number
    const char *const *words;
    const char *const *aliases; // alias, value, ..., NULL
    Uses variables;             // that a formula may use
    const char *same_as;        // a key that this one is another way to set
    const char *unit;           // in SI, of a formula
    const struct Key *members;  // the keys within each member of an open key; a lone value stands for the
                                // first, but a lone number for `value`
} Key;

#define USUAL_SPECTRUM_DEGREE 1023

extern const Key KEYS[];
extern const int KEY_COUNT;

// The key at a path, ignoring letter case; NULL if there is none.
const Key *key_named(const char *path);
// The open key that a path leads into, and the rest of the path; or NULL.
const Key *key_holding(const char *path, const char **rest);
bool key_is_within(const Key *key, const char *section);
bool is_section(const char *path);
Status unknown_key(const char *path);

// A case before validation: the JSON that was given for each key.
typedef struct {
    cJSON **values;
    bool *is_setting;     // whether it came from one
    cJSON *added_defines; // names that only a setting brought
} Draft;

Draft draft_new(void);
void draft_release(Draft *draft);
Status draft_read(Draft *draft, const cJSON *json);
Status draft_apply(Draft *draft, const char *setting);
static inline cJSON **draft_slot(const Draft *draft, const char *path) {
    return &draft->values[key_named(path) - KEYS];
}

// Checks one value and stores it in a record: the case, or a member of one of its open keys. Words and whole
// numbers are rewritten in their own spelling.
Status key_read(const Key *key, cJSON **value, Case *c, void *record);
// Checks the names that the case gives, and fills those of the variables.
Status named_declare(const Draft *draft, const char *names[VARIABLE_COUNT]);
// The inputs that have every frame. It must follow named_declare().
Uses named_series(const Draft *draft);
// A table, and a list of files, have every frame unless the input says otherwise.
void input_default_time(cJSON *input);
Status check_inputs_beneath(const Case *c);
// Reads an open key. A failure starts with the whole path at fault.
Status named_read(const Key *key, cJSON *value, Case *c);
// Turns a lone value into an object with the key that it stands for.
cJSON *named_expanded(const Key *key, cJSON *all, cJSON *member);
// Whether any key within a section is given.
bool draft_has_section(const Draft *draft, const char *section);

// The rules that involve several keys: before the defaults are filled in, and after the values are read.
Status check_given_keys(const Draft *draft);
Status check_values(const Draft *draft, Case *c);
// Once the keys of `surface` are read, this gives the grid its surface. The second refuses what does not
// apply there.
Status find_surface(const Draft *draft, Case *c);
Status check_surface(const Case *c);
// For a region, the first gives the grid its part of the surface. The second adds the margins, once all keys
// are read.
Status cut_region(const Draft *draft, Case *c);
Status add_margins(Case *c);
// The numbers of rings and columns, from whichever of them or the spacing is given.
Status count_cells(const Draft *draft, Case *c);
// Refuses a wall or a neck that the grid cannot hold.
Status check_profile(const Case *c);
Status add_boundary(const Draft *draft, Case *c);
// Makes each nest's case, once the parent's is whole.
Status add_nests(Case *c);
Status check_combinations(const Case *c);
Status check_columns(const Case *c);
Status check_method_keys(const Draft *draft, Case *c);
// The key that gives the wind in place of its components, or NULL.
const Key *other_wind(const Draft *draft);
// The first counts the layers before any key is read. The second checks their keys, and writes out what acts
// between them as forces and sources.
Status count_layers(const Draft *draft, Case *c);
Status join_layers(const Draft *draft, Case *c);
// A formula in which each tracer that has only one layer is taken from there, but for the one `spared`.
Formula with_tracers_in_place(const Case *c, Formula formula, int spared);
// One value is a list of one, and a text is split at its commas: --set output.fields=rho,u_phi
void make_list(cJSON **value);
Status add_tides(Case *c);
Status check_harmonics(const Case *c);
// The terms with operators: before the rules that involve several keys, what they are; and after those, all
// that follows from them.
Status survey_terms(Case *c);
Status write_out_terms(Case *c);
Status find_stiffness(Case *c);
