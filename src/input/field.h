// One field of a file, at one level and time, in SI.
#pragma once

#include "case/case.h"
#include "input/dataset.h"
#include "method/regrid.h"
#include "output/store.h"

typedef struct {
    Choice level, time;
    double missing;
    Label stem;    // of the keys that say so, such as "inputs.floor." or "initial.from_"
    bool is_start; // of initial.from: the last time will do, and a variable may lack an axis
} Request;

// Start from {0}. It must be released whether or not it opens.
typedef struct {
    Gridded data;
    void (*release)(void *context);
    Label variable, level, time; // what was taken; empty where there was no such axis
    Label unit, si_unit;         // the second is empty if the first is not known
    bool is_own;                 // of a run: smooth at its own resolution, and known to be a vector or not
} FileField;

// These must outlive the field.
Status field_of_array(const Dataset *dataset, const Array *array, const Request *request, FileField *field);
Status field_of_store(const Store *store, int which, const Request *request, FileField *field);
static inline void file_field_release(FileField *field) {
    if (field->release) field->release(field->data.context);
    *field = (FileField){0};
}
