// One entry of a case that reads a file: an input, or initial.from.
#pragma once

#include "input/source.h"

#define FROM_KEY "initial.from"

// Start from {c, input}. Without an input, it is initial.from.
typedef struct {
    const Case *c;
    const Input *input;
    Source source;
    StartField fields[FIELD_U_PHI + 1]; // an input has the first
} Reading;

typedef struct {
    uint32_t checksum;
    double least;
} Scan;

static inline const char *reading_name(const Reading *r) {
    return r->input ? r->input->name : FROM_KEY;
}
static inline const char *reading_file(const Reading *r) {
    return !r->input ? r->c->initial.from : r->input->file ? r->input->file : "";
}
// Where one of its fields goes among the inputs.
static inline int reading_slot(const Reading *r, int index) {
    return r->input ? FIELD_NAMED + (int)(r->input - r->c->inputs) : index;
}

// All that its keys say, as one text.
Text reading_request(const Reading *reading);
Status reading_open(Reading *reading);
void reading_release(Reading *reading);
// Goes through every row: a coarse grid would skip some, and with them their missing values.
Status reading_scan(const Reading *reading, Scan *scan);
Regridding reading_regridding(const Reading *reading, Scan scan);
cJSON *reading_record(const Reading *reading, Scan scan);
// Puts its key before the message of a failure.
Status reading_status(const Reading *reading, Status status);
