// Colour scales whose lightness changes evenly.
#pragma once

#include "base/status.h"

typedef struct {
    double red, green, blue;
} Colour;

#define LAND_COLOUR ((Colour){0.72, 0.70, 0.65})

enum { SCALE_AUTO, SCALE_SEQUENTIAL, SCALE_DIVERGING }; // and more, by name

typedef struct {
    int scale;
    bool is_reversed;
} Palette;

Status palette_named(const char *name, Palette *palette);
// The palette that `auto` stands for: a field with a sign gets the diverging scale.
Palette palette_for(Palette asked, bool is_signed);
// A diverging palette is lightest in the middle.
bool palette_diverges(Palette palette);
// `position` goes from 0 to 1.
Colour scale_colour(Palette palette, double position);
// Colours that most colour-blind readers can tell apart.
enum { SERIES_COLOURS = 9, SERIES_GREY = SERIES_COLOURS - 1 };
Colour series_colour(int index);
