// What a case asks of other programs' files.
#pragma once

#include "base/calendar.h"
#include "base/json.h"

// A value on a file's axis: a number, in the axis's own unit unless it has one, or a date.
typedef struct {
    enum { CHOICE_NONE, CHOICE_NUMBER, CHOICE_DATE, CHOICE_ALL } kind;
    double number;
    Label unit;
    Date date;
} Choice;

// Values on axes of a file, by the axes' names.
enum { MOST_SELECTED = 8 };

typedef struct {
    int count;
    struct {
        const char *name;
        Choice value;
    } at[MOST_SELECTED];
} Selection;

// A field of a file, or else a number. What was not given is NULL or NaN.
typedef struct Input {
    const char *name, *file, *variable, *units;
    Choice level, time;
    Selection select;
    double missing, value, outside;
    double period;               // 0 if its frames do not repeat
    const cJSON *further_files;  // the second of a list
    const struct Input *beneath; // that gives its value outside
    bool is_boundary;            // then it is the part of boundary.from that has this BEYOND_ number
    int beyond;
} Input;

// Its files, with those that a pattern finds in place of that. It fails if one finds none.
Status input_files(const Input *input, StringList *files);
bool input_has_many_files(const Input *input);
// Those of a list but the first, and the input beneath it, as one text.
Text input_further_sources(const Input *input);
