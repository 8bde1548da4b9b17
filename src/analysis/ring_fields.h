// The fields of one ring at a time, in the user's units.
#pragma once

#include "analysis/setup.h"

typedef struct {
    const Setup *setup;
    double *rows[FIELD_COUNT];
    double *stream; // this rank's rings, once they are asked for
    RingPlaces places;
    double *slopes;
} RingFields;

RingFields ring_fields_new(const Setup *setup);
void ring_fields_release(RingFields *fields);
// Collective. The stream function needs the whole flow, and is 0 without this call.
void ring_fields_find_stream(RingFields *fields, const Planes *flow);
// The flow must hold its neighbouring rings.
void ring_fields_at(RingFields *fields, const Planes *flow, int ring);
