// The errors of fields: NAME_l1, NAME_l2 and NAME_linf, weighted by area and relative to the expected field.
// Where that vanishes, a velocity and its derivatives are relative to the whole expected velocity, and
// where that does too, errors are absolute.
#pragma once

#include "base/json.h"
#include "case/fields.h"
#include "method/grid.h"

typedef struct Norms Norms;

Norms *norms_new(Grid grid, const Catalog *catalog, FieldSet fields, int layer);
// The found and the expected values each have a row for every field.
void norms_add_ring(Norms *norms, int ring, double *const *found, double *const *expected);
// Collective. Adds the errors to the object, and releases the norms.
void norms_finish(Norms *norms, double radius, cJSON *errors);
