// One entry of a case that reads a file: an input, initial.from, or a tracer that comes from there.
#pragma once

#include "input/source.h"
#include "start/remap.h"

#define FROM_KEY "initial.from"
// Among the planes of the inputs, the tracers of initial.from follow the inputs themselves.
enum { CARRIED_TRACERS = FIELD_NAMED + MOST_NAMED };

// Start from {c, input}. Without an input, it is initial.from.
typedef struct {
    const Case *c;
    const Input *input;
    const Tracer *tracer; // that the input stands for, or NULL
    int layer;            // that it is for
    Source source;
    StartField fields[FIELD_U_PHI + 1]; // an input has the first
    Regridding hows[FIELD_U_PHI + 1];   // by which each has come to the grid
} Reading;

typedef struct {
    uint32_t checksum;
    FieldScan of[FIELD_U_PHI + 1];
} Scan;

static inline const char *reading_name(const Reading *r) {
    return r->input ? r->input->name : FROM_KEY;
}
// Under which it is recorded. No name of a case has a space.
static inline Label reading_key(const Reading *r) {
    return label(r->layer ? "%s in layer %d" : "%s", reading_name(r), r->layer + 1);
}
static inline const char *reading_file(const Reading *r) {
    return !r->input ? r->c->initial.from : r->input->file ? r->input->file : "";
}
// Where one of its fields goes among the inputs.
static inline int reading_slot(const Reading *r, int index) {
    if (r->tracer) return CARRIED_TRACERS + (int)(r->tracer - r->c->tracers);
    return r->input ? FIELD_NAMED + (int)(r->input - r->c->inputs) : index;
}

// A tilted start looks an input up anywhere, and all else only at the cells.
static inline Band band_of_input(const Setup *s) {
    return s->c->initial.tilt != 0 ? (Band){0, s->grid.n_theta} : s->band;
}

// What stands for a tracer of initial.from.
Input input_of_tracer(const Case *c, const Tracer *tracer);
// All that its keys say, as one text.
Text reading_request(const Reading *reading);
bool reading_files_exist(const Reading *reading);
Status reading_open(Reading *reading);
void reading_release(Reading *reading);
// Goes through every row: a coarse grid would skip some, and with them their missing values.
Status reading_scan(const Reading *reading, Scan *scan);
// Warns if the bottom rises with an input that says that it is a depth.
void reading_warn_of_depths(const Reading *reading, Scan scan);
// The kind of regridding to try first.
Regridding reading_regridding(const Reading *reading);
cJSON *reading_record(const Reading *reading, Scan scan);
// Puts its key before the message of a failure.
Status reading_status(const Reading *reading, Status status);
