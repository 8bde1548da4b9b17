#pragma once

#include <cairo.h>

// Cairo takes longer to compress an image for an SVG than it takes to paint it. This gives an RGB24 image a
// PNG that is quicker to make, which cairo then embeds instead.
void attach_quick_png(cairo_surface_t *image);
