// From a curve in any parameter t to its surface, which goes by the arc length.
#pragma once

#include "base/status.h"
#include "method/surface.h"

typedef struct {
    CurvePoint (*at)(void *context, double t); // with the derivatives by t
    void *context;
    double from, to;
} Curve;

// It refuses a curve that is not finite, jumps, has a kink or meets the axis between its ends, and names the
// place.
Status surface_traced(Curve curve, Surface **surface);
