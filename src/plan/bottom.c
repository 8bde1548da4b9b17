#include "plan/bottom.h"

static void fill_bottom(const Content *c) {
    const Setup *setup = c->setup;
    Shape shape = c->part->shape;
    AUTO_FREE double *row = NEW(double, shape.n_phi);
    for (int ring = -GHOST_RINGS; ring < shape.rings + GHOST_RINGS && setup->bottom.values; ring++) {
        for (int i = 0; i < shape.n_phi; i++) row[i] = -setup->mean_bottom;
        planes_add_ring(&setup->bottom, 0, shape.first_ring + ring, false, 1, row);
        content_set_row(c, 0, ring, row);
    }
}

static void fill_slope(const Content *c) {
    Shape shape = c->part->shape;
    AUTO_FREE double *south = NEW(double, 2 * shape.n_phi);
    double *east = south + shape.n_phi;
    for (int ring = 0; ring < shape.rings; ring++) {
        bottom_force(c->setup, shape.first_ring + ring, south, east);
        content_set_row(c, 0, ring, south);
        content_set_row(c, 1, ring, east);
    }
}

// The populations take the bottom as a force.
static void add_bottom(Plan *p) {
    bool is_there = plan_define(p, "TOPOGRAPHY", has_topography(p));
    plan_define(p, "TILTS_SURFACE", tilts_surface(p));
    plan_define(p, "MEAN_WAVES", is_there && !p->method.has_local_waves);
    plan_add_field(p, (Field){"bottom", AS_PLANES, is_there, .ghosts = EVEN_GHOSTS, .fill = fill_bottom});
    plan_add_field(p, (Field){"slope", AS_PLANES, is_there && !method_has_moments(&p->method) ? 2 : 0,
                              .fill = fill_slope});
    plan_update_uses(p, "bottom? slope?", "");
}

const Feature BOTTOM_FEATURE = {"bottom", add_bottom};
