#include "plan/given.h"

// Of those rings that a stencil reaches, the ones that are no mirror images.
static Band reached_rings(const Content *c) {
    Shape shape = c->part->shape;
    Band all = {-GHOST_RINGS, shape.rings + 2 * GHOST_RINGS};
    return surface_is_loop(c->plan->grid.surface)
               ? all
               : band_overlap(all, (Band){-shape.first_ring, shape.n_theta});
}

static void put_places(const Content *c, Forcing *formulas) {
    Band rings = reached_rings(c);
    AUTO(ring_places_release) RingPlaces places = ring_places_new(c->setup->grid);
    AUTO_FREE double *values = NEW(double, formulas->planes);
    for (int ring = rings.first; ring < band_end(rings); ring++) {
        const Place *cells = ring_places_at(&places, c->part->shape.first_ring + ring);
        for (int i = 0; i < c->part->shape.n_phi; i++) {
            forcing_at_place(formulas, c->setup->lookup, cells[i], values);
            for (int k = 0; k < formulas->planes; k++) content_set_cell(c, k, ring, i, values[k]);
        }
    }
}

static void put_frame(const Content *c, int plane, const Planes *frame) {
    Band rings = reached_rings(c);
    for (int ring = rings.first; ring < band_end(rings); ring++)
        content_set_row(c, plane, ring,
                        planes_row(frame, 0, planes_held_ring(frame, c->part->shape.first_ring + ring)));
}

void fill_parts_of(const Content *c, Forcing *formulas) {
    if (!c->new_frames) put_places(c, formulas);
    for (int i = 0; i < formulas->program.count; i++) {
        const Node *node = &formulas->program.nodes[i];
        if (formulas->roles[i].origin != ORIGIN_FRAMES || (c->new_frames && !(node->uses & c->new_frames)))
            continue;
        for (int k = 0; k < 2; k++)
            put_frame(c, formulas->roles[i].slot + k,
                      &c->setup->frames[node->variable - VARIABLE_INPUT]->planes[k]);
    }
}

void fill_constants_of(const Content *c, Forcing *formulas) {
    AUTO_FREE double *constants = NEW(double, formulas->constants + 1);
    forcing_constants(formulas, c->setup->layer, constants);
    content_set_all(c, constants, (size_t)formulas->constants);
}
