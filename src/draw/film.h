// A film as a GIF that loops, from pictures in FORMAT_FRAME.
#pragma once

#include "base/status.h"
#include "draw/colours.h"

typedef struct Film Film;

// A failure if this build cannot make one.
Status films_available(void);
// Its colours are those of one scale, and of charts.
Film *film_new(int frames, Palette palette, bool is_shaded);
Status film_add(Film *film, const Text *frame);
// Appends the file's bytes, and releases the film.
void film_finish(Film *film, Text *bytes);
