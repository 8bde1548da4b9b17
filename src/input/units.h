// The units of other people's files, in SI.
#pragma once

#include "base/text.h"

// A value in SI is scale * value + offset.
typedef struct {
    double scale, offset;
    Label si; // in base units, such as "m s-1" or "1"; empty if the unit is not known
} Unit;

// One that is not known leaves values as they are.
Unit unit_named(const char *text);
static inline double in_si(Unit unit, double value) {
    return unit.scale * value + unit.offset;
}
// What to add to the news that a unit is not known.
extern const char UNIT_HINT[];
