// Colour scales whose lightness changes evenly, made in Ottosson's Oklab space.
#pragma once

#include <stdbool.h>

typedef struct {
    double red, green, blue;
} Colour;

// `position` goes from 0 to 1. The diverging scale is lightest in the middle.
Colour scale_colour(bool diverging, double position);
// Colours that most colour-blind readers can tell apart.
Colour series_colour(int index);
