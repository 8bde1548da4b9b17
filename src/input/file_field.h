// A field that is read from a file as it is needed.
#pragma once

#include "input/slice.h"
#include "input/units.h"
#include "method/regrid.h"

// Start from {0}. It must be released whether or not it opens.
typedef struct {
    Gridded data;
    void (*release)(void *context);
    Label variable;
    Slice slice;
    Label unit;                                // as the file or the case writes it
    Unit conversion;                           // that the values have been through
    void (*turn_to)(void *context, int frame); // if the request was for all of them
    int frame;                                 // of a store
    bool points_down;                          // it says that it is a depth
} FileField;

static inline void file_field_release(FileField *field) {
    if (field->release) field->release(field->data.context);
    free(field->slice.frames.values);
    *field = (FileField){0};
}
