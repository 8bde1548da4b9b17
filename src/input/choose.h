// Choosing a level or a time by its value. A failure's message goes on from "the variable 'u' ".
#pragma once

#include "case/case.h"

// The values along an axis, with its attributes.
typedef struct {
    const double *values;
    int count;
    const char *name, *unit, *calendar;
    bool is_time;
    const double *bounds; // of times: a pair for each value; or NULL
} Scale;

// `key` is what makes the choice. Without one, only a lone value is taken. A failure lists the values.
Status scale_choose(const Scale *scale, Choice choice, const char *key, int *index);
// One of the values as a date, or with its unit.
Label scale_label(const Scale *scale, int index);
Label scale_label_all(const Scale *scale);
// The length of the unit of a time axis, or 0 if it is not known.
double scale_unit_seconds(const Scale *scale);

// The times of all frames, in seconds; if they have dates, after the second `zero` of their calendar. Without
// a unit, they are as they stand.
typedef struct {
    double *values;
    int count;
    bool has_dates;
    Calendar calendar;
    double zero;
    bool are_as_they_stand; // so t = 0 is their 0, and not the first
} FrameTimes;

// The caller frees the values, whatever the status.
Status scale_times(const Scale *scale, FrameTimes *times);
