// Moving planes to the device and back: the flow, the bottom and the fixed parts of forces.
#include "solver/internal.h"

#include <stdlib.h>
#include <string.h>

void planes_from_device(const Solver *s, const Slab *slab, Buffer *buffer, int first, Planes *planes) {
    void *mapped = buffer_map(buffer, first * plane_values(slab) * s->value_bytes,
                              (size_t)planes->count * plane_values(slab) * s->value_bytes, false);
    for (int plane = 0; mapped && plane < planes->count; plane++) {
        for (int ring = 0; ring < slab->shape.rings; ring++) {
            double *row = planes_row(planes, plane, slab->shape.first_ring + ring);
            size_t at = plane_row(slab, plane, ring);
            for (int i = 0; i < slab->shape.n_phi; i++) row[i] = value_get(mapped, at + i, s->value_bytes);
        }
    }
    buffer_unmap(buffer, mapped);
}

void flow_from_device(const Solver *s, const Slab *slab, Planes *flow) {
    planes_from_device(s, slab, slab->planes, 0, flow);
    for (int ring = slab->shape.first_ring;
         ring < band_end(slab_band(slab)) && method_has_moments(&s->setup->method); ring++) {
        double *row = planes_row(flow, FLOW_DENSITY, ring);
        for (int i = 0; i < slab->shape.n_phi; i++)
            row[i] = excess_under(s->setup, row[i], lift_at(s->setup, ring, i));
    }
}

// The moments count from the surface at rest. The bottom is added here, in double precision, so that a lake
// is as flat in single. An empty cell goes as below any floor, and the device puts it on its own.
void flow_to_device(const Solver *s, const Slab *slab, const Planes *flow) {
    void *mapped =
        buffer_map(slab->planes, 0, (size_t)flow->count * plane_values(slab) * s->value_bytes, true);
    for (int plane = 0; mapped && plane < flow->count; plane++) {
        bool is_surface = plane == FLOW_DENSITY && method_has_moments(&s->setup->method);
        for (int ring = slab->shape.first_ring; ring < band_end(slab_band(slab)); ring++) {
            const double *row = planes_row(flow, plane, ring);
            size_t at = plane_row(slab, plane, ring - slab->shape.first_ring);
            for (int i = 0; i < slab->shape.n_phi; i++)
                value_set(mapped, at + i, s->value_bytes,
                          !is_surface   ? row[i]
                          : row[i] > -1 ? row[i] + lift_at(s->setup, ring, i)
                                        : -INFINITY);
        }
    }
    buffer_unmap(slab->planes, mapped);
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

// Of those rings that a stencil reaches, the ones that are no mirror images.
static Band reached_rings(const Solver *s, const Slab *slab) {
    Band all = {-GHOST_RINGS, slab->shape.rings + 2 * GHOST_RINGS};
    return s->variant.loop ? all : band_overlap(all, (Band){-slab->shape.first_ring, slab->shape.n_theta});
}

// A formula to some power, times a factor.
static void put_formula(const Solver *s, const Slab *slab, void *mapped, int plane, Formula formula,
                        int power, double factor) {
    FlowFormula values = setup_formula(s->setup, formula, NULL);
    RingPlaces places = ring_places_new(s->setup->grid);
    for (int ring = 0; ring < slab->shape.rings; ring++) {
        const Place *cells = ring_places_at(&places, slab->shape.first_ring + ring);
        for (int i = 0; i < slab->shape.n_phi; i++)
            value_set(mapped, plane_row(slab, plane, ring) + (size_t)i, s->value_bytes,
                      factor * pow(flow_formula_at(&values, cells[i]).rho, power));
    }
    ring_places_release(&places);
    flow_formula_release(&values);
}

static void put_friction(const Solver *s, const Slab *slab, void *mapped) {
    const Case *c = s->setup->c;
    int plane = plane_index(&s->setup->method, s->problem.terms, PLANE_FRICTION);
    double depth = s->setup->units.density, factor = c->radius / depth;
    put_formula(s, slab, mapped, plane, c->forcing.friction, 1, factor);
    if (s->problem.terms.manning)
        put_formula(s, slab, mapped, plane + 1, c->forcing.manning, 2, factor * c->gravity / cbrt(depth));
}

static void put_given(const Solver *s, const Slab *slab, void *mapped, Forcing *force, int plane) {
    if (!force || !force->planes) return;
    int first = plane_index(&s->setup->method, s->problem.terms, plane);
    RingPlaces places = ring_places_new(s->setup->grid);
    double *values = NEW(double, force->planes);
    for (int ring = reached_rings(s, slab).first; ring < band_end(reached_rings(s, slab)); ring++) {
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

static void put_frames_of(const Solver *s, const Slab *slab, Uses inputs, const Forcing *force, int plane) {
    for (int i = 0; force && i < force->program.count; i++) {
        const Node *node = &force->program.nodes[i];
        if (force->roles[i].origin != ORIGIN_FRAMES || !(node->uses & inputs)) continue;
        const FramePair *frames = s->setup->frames[node->variable - VARIABLE_INPUT];
        size_t bytes = plane_values(slab) * s->value_bytes,
               first = (size_t)plane_index(&s->setup->method, s->problem.terms, plane) + force->roles[i].slot;
        void *mapped = buffer_map(slab->forces, first * bytes, 2 * bytes, true);
        for (int k = 0; k < 2 && mapped; k++)
            for (int ring = reached_rings(s, slab).first; ring < band_end(reached_rings(s, slab)); ring++)
                put_row(s, slab, mapped, k, ring,
                        planes_row(&frames->planes[k], 0,
                                   planes_held_ring(&frames->planes[k], slab->shape.first_ring + ring)));
        buffer_unmap(slab->forces, mapped);
    }
}

static void put_frames(const Solver *s, const Slab *slab, Uses inputs) {
    put_frames_of(s, slab, inputs, s->problem.terms.force, PLANE_GIVEN);
    put_frames_of(s, slab, inputs, s->problem.terms.outputs, PLANE_OUTPUTS_GIVEN);
}

void solver_take_frames(Solver *s, Uses inputs) {
    FOR_SLABS(slab, s) put_frames(s, slab, inputs);
}

void fixed_planes_to_device(const Solver *s, const Slab *slab) {
    Terms terms = s->problem.terms;
    size_t bytes =
        (size_t)plane_index(&s->setup->method, terms, PLANE_WORK) * plane_values(slab) * s->value_bytes;
    void *mapped = bytes ? buffer_map(slab->forces, 0, bytes, true) : NULL;
    if (!mapped) return;
    memset(mapped, 0, bytes);
    if (s->setup->bottom.values) put_bottom(s, slab, mapped);
    if (terms.friction) put_friction(s, slab, mapped);
    put_given(s, slab, mapped, terms.force, PLANE_GIVEN);
    put_given(s, slab, mapped, terms.outputs, PLANE_OUTPUTS_GIVEN);
    buffer_unmap(slab->forces, mapped);
    put_frames(s, slab, USES_INPUTS);
}
