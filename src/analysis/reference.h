// What a run is compared with, of any kind, in the user's units.
#pragma once

#include "analysis/linear.h"

typedef struct Reference Reference;

// Refuses a case that its reference does not hold for.
Status reference_check(const Setup *setup);
Reference *reference_new(const Setup *setup); // NULL if the case has none
void reference_release(Reference *reference);
FieldSet reference_fields(const Reference *reference);
const Linear *reference_linear(const Reference *reference); // NULL for the other kinds

void reference_set_time(Reference *reference, double time);
// The rows of reference_fields(), valid until the next call.
double *const *reference_ring(Reference *reference, int ring);
// Collective. Adds the errors of a flow, at the time last set.
void reference_errors(Reference *reference, const Planes *flow, cJSON *errors);
