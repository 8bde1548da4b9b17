// Moving planes to the device and back: the flow, the bottom and the fixed parts of forces.
#include "solver/internal.h"

#include <stdlib.h>
#include <string.h>

// The moments count from the surface at rest. The bottom is added here, in double precision, so that a lake
// is as flat in single.
static void copy_flow(const Solver *s, const Slab *slab, const Planes *flow, bool to_device) {
    const Setup *setup = s->setup;
    size_t bytes = s->value_bytes, n = (size_t)slab->shape.n_phi;
    void *mapped = buffer_map(slab->planes, 0, (size_t)flow->count * plane_values(slab) * bytes, to_device);
    for (int plane = 0; mapped && plane < flow->count; plane++) {
        bool is_surface = plane == FLOW_DENSITY && setup->bottom.values && method_has_moments(&setup->method);
        for (int ring = 0; ring < slab->shape.rings; ring++) {
            double *row = planes_row(flow, plane, slab->shape.first_ring + ring);
            const double *bottom =
                is_surface ? planes_row(&setup->bottom, 0, slab->shape.first_ring + ring) : NULL;
            size_t at = plane_row(slab, plane, ring);
            for (size_t i = 0; i < n; i++) {
                double lift = bottom ? bottom[i] - setup->mean_bottom : 0;
                if (to_device)
                    value_set(mapped, at + i, bytes, row[i] + lift);
                else
                    row[i] = value_get(mapped, at + i, bytes) - lift;
            }
        }
    }
    buffer_unmap(slab->planes, mapped);
}

void flow_to_device(const Solver *s, const Slab *slab, const Planes *flow) {
    copy_flow(s, slab, flow, true);
}

void flow_from_device(const Solver *s, const Slab *slab, Planes *flow) {
    copy_flow(s, slab, flow, false);
}

static void put_row(const Solver *s, const Slab *slab, void *mapped, int plane, int ring, const double *row) {
    for (int i = 0; i < slab->shape.n_phi; i++)
        value_set(mapped, plane_row(slab, plane, ring) + (size_t)i, s->value_bytes, row[i]);
}

static void put_bottom(const Solver *s, const Slab *slab, void *mapped) {
    const Setup *setup = s->setup;
    int height = plane_index(&setup->method, s->problem.terms, PLANE_BOTTOM),
        slope = plane_index(&setup->method, s->problem.terms, PLANE_SLOPE),
        end = plane_index(&setup->method, s->problem.terms, PLANE_SLOPE + 1), n = slab->shape.n_phi;
    double *row = NEW(double, 2 * n);
    for (int ring = -GHOST_RINGS; ring < slab->shape.rings + GHOST_RINGS; ring++) {
        for (int i = 0; i < n; i++) row[i] = -setup->mean_bottom;
        planes_add_ring(&setup->bottom, 0, slab->shape.first_ring + ring, false, 1, row);
        put_row(s, slab, mapped, height, ring, row);
        if (slope == end || ring < 0 || ring >= slab->shape.rings) continue;
        bottom_force(setup, slab->shape.first_ring + ring, row, row + n);
        put_row(s, slab, mapped, slope, ring, row);
        put_row(s, slab, mapped, slope + 1, ring, row + n);
    }
    free(row);
}

static void put_given(const Solver *s, const Slab *slab, void *mapped) {
    Forcing *force = s->problem.terms.force;
    int first = plane_index(&s->setup->method, s->problem.terms, PLANE_GIVEN);
    RingPlaces places = ring_places_new(s->setup->grid);
    double *values = NEW(double, force->planes);
    for (int ring = 0; ring < slab->shape.rings; ring++) {
        const Place *cells = ring_places_at(&places, slab->shape.first_ring + ring);
        for (int i = 0; i < slab->shape.n_phi; i++) {
            forcing_at_place(force, s->setup->lookup, cells[i], values);
            for (int k = 0; k < force->planes; k++)
                value_set(mapped, plane_row(slab, first + k, ring) + (size_t)i, s->value_bytes, values[k]);
        }
    }
    free(values);
    ring_places_release(&places);
}

void fixed_planes_to_device(const Solver *s, const Slab *slab) {
    Terms terms = s->problem.terms;
    size_t bytes =
        (size_t)plane_index(&s->setup->method, terms, PLANE_WORK) * plane_values(slab) * s->value_bytes;
    void *mapped = bytes ? buffer_map(slab->forces, 0, bytes, true) : NULL;
    if (!mapped) return;
    memset(mapped, 0, bytes);
    if (terms.topography) put_bottom(s, slab, mapped);
    if (terms.force && terms.force->planes) put_given(s, slab, mapped);
    buffer_unmap(slab->forces, mapped);
}
