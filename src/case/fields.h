// The fields that a run can store.
#pragma once

#include <stdbool.h>

enum {
    FIELD_DENSITY, // rho, or the depth h
    FIELD_U_THETA,
    FIELD_U_PHI,
    FIELD_VORTICITY,
    FIELD_DIVERGENCE,
    FIELD_SURFACE, // these two in shallow water only
    FIELD_POTENTIAL_VORTICITY,
    FIELD_COUNT
};

typedef struct {
    const char *name, *long_name;
    const char *unit; // in shallow water, where units are SI
    bool is_signed;   // whether zero is the middle of its scale
    bool is_vector;   // whether it changes sign across a pole
} FieldInfo;

// One bit for each field.
typedef unsigned FieldSet;
static inline FieldSet field_bit(int field) {
    return 1U << (unsigned)field;
}
static inline bool field_in(FieldSet set, int field) {
    return (set & field_bit(field)) != 0;
}

const FieldInfo *field_info(int model, int field);
FieldSet fields_of_model(int model);
// Fills a list that ends with NULL.
void field_names(int model, FieldSet set, const char *names[FIELD_COUNT + 1]);
int field_named(int model, const char *name); // in any letter case; -1 if the model has none
