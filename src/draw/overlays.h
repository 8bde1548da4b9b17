// What is drawn over a field: coasts, contours and arrows.
#pragma once

#include "draw/canvas.h"
#include "draw/projection.h"

static inline Point point_in(Box box, Point at) {
    return (Point){box.x + box.width * (1 + at.x) / 2, box.y + box.height * (1 - at.y) / 2};
}

void draw_overlays(const Canvas *canvas, Box box, const Scene *scene, const Projection *projection);
// Their keys, in one line that is centred at a point.
void draw_overlay_keys(const Canvas *canvas, Point middle, const Scene *scene);
