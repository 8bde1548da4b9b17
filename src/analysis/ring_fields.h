// The fields of one ring at a time, in the user's units.
#pragma once

#include "analysis/setup.h"

typedef struct {
    const Setup *setup;
    double *rows[FIELD_COUNT];

    double *slopes;
} RingFields;

RingFields ring_fields_new(const Setup *setup);
void ring_fields_release(RingFields *fields);
// The flow must hold its neighbouring rings.
void ring_fields_at(RingFields *fields, const Planes *flow, int ring);
