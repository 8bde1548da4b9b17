// A cairo surface in units of its own, so that a picture looks the same at any size.
#pragma once

#include "draw/picture.h"

#include <cairo.h>

typedef struct {
    cairo_t *cr;
    Page page;
    double width, height, pixels_per_unit; // the last for images within the picture
    Text *bytes;
} Canvas;

typedef struct {
    double x, y, width, height;
} Box;

static inline bool page_has_pixels(Page page) {
    return page.format == FORMAT_PNG || page.format == FORMAT_FRAME;
}

// The canvas is at least `width` by `height` units.
Canvas canvas_new(Page page, double width, double height, Text *bytes);
Status canvas_finish(Canvas *canvas);

enum { TITLE_SIZE = 17, LABEL_SIZE = 15, TICK_SIZE = 13 };
#define LEFT 0.0
#define CENTRE 0.5
#define RIGHT 1.0

double canvas_text_width(const Canvas *canvas, double size, const char *text);
// Draws a text in the ink's colour, centred on y.
void canvas_text(const Canvas *canvas, double x, double y, double align, double size, const char *text);
void canvas_text_upright(const Canvas *canvas, double x, double y, const char *text);
void canvas_title(const Canvas *canvas, Box above, const char *text);
void canvas_ink(const Canvas *canvas, double opacity, double line_width);
void canvas_line(const Canvas *canvas, double x0, double y0, double x1, double y1);
