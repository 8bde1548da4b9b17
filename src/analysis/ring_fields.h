// The fields of one ring of the setup's layer at a time, in the user's units.
#pragma once

#include "analysis/setup.h"

typedef struct {
    const Setup *setup;
    FieldSet wanted; // the rows of other fields may be left out
    double *rows[FIELD_COUNT];
    double *stream;  // this rank's rings, once they are asked for
    Planes pressure; // if it is wanted, for the device to fill
    Planes derived;  // and all of these if any is
    RingPlaces places;
    double *slopes, top_at_rest;
} RingFields;

RingFields ring_fields_new(const Setup *setup, FieldSet wanted);
void ring_fields_release(RingFields *fields);
// Collective. The stream function needs the whole flow, so this comes before the rings.
void ring_fields_find_stream(RingFields *fields, const Planes *flow);
// Fills the fields of one ring. The flow must hold the neighbouring rings too.
void ring_fields_at(RingFields *fields, const Planes *flow, int ring);
