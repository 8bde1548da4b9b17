// The units of other people's files, in SI.
#pragma once

#include "input/dataset.h"

// A value in SI is scale * value + offset.
typedef struct {
    double scale, offset;
    Label si; // in base units, such as "m s-1" or "1"; empty if the unit is not known
} Unit;

// An unknown unit leaves values as they are.
Unit unit_named(const char *text);
// An array's unit, or the one that is given in its place. A difference of temperatures has no offset.
Unit unit_of_array(const Array *array, const char *given);
// From one unit into another instead of SI; not known if they do not fit.
Unit unit_into(Unit from, const char *from_text, const char *to_text);
static inline double in_si(Unit unit, double value) {
    return unit.scale * value + unit.offset;
}
// The advice that follows a warning of an unknown unit.
extern const char UNIT_HINT[];
