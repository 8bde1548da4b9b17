// The units of other people's files, in SI.
#pragma once

#include "input/dataset.h"

// A value in SI is scale * value + offset.
typedef struct {
    double scale, offset;
    Label si; // in base units, such as "m s-1" or "1"; empty if the unit is not known
} Unit;

// One that is not known leaves values as they are.
Unit unit_named(const char *text);
// That of an array, or the one that is given in its place. A difference of temperatures has no offset.
Unit unit_of_array(const Array *array, const char *given);
// From one unit into another instead of SI; not known if they do not fit.
Unit unit_into(Unit from, const char *from_text, const char *to_text);
static inline double in_si(Unit unit, double value) {
    return unit.scale * value + unit.offset;
}
// What to add to the news that a unit is not known.
extern const char UNIT_HINT[];
