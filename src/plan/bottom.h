// The ground under shallow water.
#pragma once

#include "plan/plan.h"

// The explicit moments take a head as a tilt of the surface, which acts like a further bottom. A layer adds
// that tilt to its own head.
static inline bool tilts_surface(const Plan *p) {
    return case_has_head(p->c) && case_is_shallow(p->c) &&
           (p->method.layers || method_has_explicit_moments(&p->method));
}

static inline bool has_topography(const Plan *p) {
    return case_has_bottom(p->c) || (tilts_surface(p) && !p->method.layers);
}
