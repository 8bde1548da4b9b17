// Round numbers along an axis.
#pragma once

#include "draw/picture.h"

enum { MOST_TICKS = 16 };

typedef struct {
    int count;
    double at[MOST_TICKS];
    Label labels[MOST_TICKS];
    Label note; // the factor and the offset that the labels leave out, to follow the axis's name
} Ticks;

Ticks ticks_of(Range range, bool is_log, int wanted);
