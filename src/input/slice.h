// Where an array is cut along each axis but its latitude and longitude. A failure's message goes on from "the
// variable 'u' ".
#pragma once

#include "input/axes.h"
#include "input/choose.h"

typedef struct {
    Choice level, time;
    double missing;
    Label stem;              // of the keys that say so, such as "inputs.floor." or "initial.from_"
    bool is_start;           // of initial.from: the last time will do, and a variable may lack an axis
    const Selection *select; // or NULL
    const char *unit;        // in place of the file's, or NULL
    const char *wanted_unit; // in place of SI, or NULL
    bool has_outside;        // then the field may cover only a region
    double outside;
    Grid grid; // that the field must cover otherwise
} Request;

static inline Label hint_at_outside(const Request *q) {
    return q->is_start ? (Label){""} : label("; %.60soutside gives the value beyond a region", q->stem.text);
}

typedef struct {
    size_t start[MOST_RANK];
    Label level, time, others; // what was taken; empty where there was no such axis
    unsigned selected;         // a bit for each entry of `select` that named an axis
    FrameTimes frames;         // if all are chosen; the caller frees their values
    int time_place;            // among the dimensions
} Slice;

Status slice_choose(const Dataset *dataset, const Array *array, const Request *request, Slice *slice);
