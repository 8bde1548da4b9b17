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
    KEY_FORMULA,
    KEY_TIMES,
    KEY_DEGREES,
    KEY_FIELDS,
} KeyType;

enum {
    IS_REQUIRED = 1,
    IS_POSITIVE = 2,
    MAY_BE_AUTO = 4, // "auto" leaves the value at 0
    MAY_CHANGE = 8,  // on resuming
    ISOTHERMAL = 16, // for that model only
    SHALLOW_WATER = 32,
    IS_OPTION = 64, // its default is written only if its section is used
};

typedef struct {
    const char *path;
    KeyType type;
    size_t offset;        // in Case
    const char *fallback; // JSON
    unsigned flags;
    double low, high; // both 0 for any number
    const char *const *words;
    const char *const *aliases; // alias, value, ..., NULL
    unsigned variables;         // that a formula may use
    const char *same_as;        // a key that this one is another way to set
} Key;

extern const Key KEYS[];
extern const int KEY_COUNT;

// In any letter case; NULL if there is none.
const Key *key_named(const char *path);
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

// Checks one value and stores it in the case. Words and whole numbers are rewritten in their own spelling.
Status key_read(const Key *key, cJSON **value, Case *c);
// The rules that involve several keys: before the defaults are filled in, and after the values are read.
Status check_given_keys(const Draft *draft);
Status check_values(const Draft *draft, Case *c);
Status check_method_keys(const Draft *draft, Case *c);
