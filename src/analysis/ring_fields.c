#include "analysis/ring_fields.h"

#include "analysis/helmholtz.h"
#include "analysis/stack.h"

RingFields ring_fields_new(const Setup *setup, FieldSet wanted) {
    size_t n = (size_t)setup->grid.n_phi;
    RingFields f = {setup, wanted, .places = ring_places_new(setup->grid),
                    .slopes = NEW(double, (4 + FIELD_COUNT) * n), field_at_rest(setup, FIELD_SURFACE)};
    for (int field = 0; field < FIELD_COUNT; field++) f.rows[field] = f.slopes + (size_t)(4 + field) * n;
    if (wanted & FIELDS_OF_PRESSURE) f.pressure = planes_new(setup->grid, setup->band, 3);
    if (wanted & case_derived_fields(setup->c))
        f.derived = planes_new(setup->grid, setup->band, setup->c->output.derived.count);
    return f;
}

void ring_fields_release(RingFields *fields) {
    free(fields->slopes);
    free(fields->stream);
    planes_release(&fields->pressure);
    planes_release(&fields->derived);
    ring_places_release(&fields->places);
    *fields = (RingFields){0};
}

void ring_fields_find_stream(RingFields *f, const Planes *flow) {
    const Setup *s = f->setup;
    if (!field_in(f->wanted, FIELD_STREAMFUNCTION)) return;
    if (!f->stream) f->stream = NEW(double, (size_t)s->band.count * s->grid.n_phi);
    Planes own = layer_of_flow(s->c, flow, s->layer);
    scalar_of_vector(s, SCALAR_STREAM, &own, FLOW_U_THETA, f->stream);
}

static void add_gradients(RingFields *f, const Planes *flow, int ring) {
    const Setup *s = f->setup;
    int n = s->grid.n_phi;
    double *south_by_theta = f->slopes, *east_by_theta = south_by_theta + n,
           *south_by_phi = east_by_theta + n, *east_by_phi = south_by_phi + n;
    planes_by_theta(flow, FLOW_U_THETA, ring, true, south_by_theta);
    planes_by_theta(flow, FLOW_U_PHI, ring, true, east_by_theta);
    planes_by_phi(flow, FLOW_U_THETA, ring, south_by_phi);
    planes_by_phi(flow, FLOW_U_PHI, ring, east_by_phi);
    const double *south = planes_row(flow, FLOW_U_THETA, ring), *east = planes_row(flow, FLOW_U_PHI, ring);
    double dr = grid_dr(s->grid, ring), per_r = 1 / grid_r(s->grid, ring), rate = 1 / s->units.time;

    double *restrict vorticity = f->rows[FIELD_VORTICITY], *restrict divergence = f->rows[FIELD_DIVERGENCE];
    for (int i = 0; i < n; i++) {
        double stretch = (east_by_phi[i] + dr * south[i]) * per_r,
               turn = (south_by_phi[i] - dr * east[i]) * per_r;
        vorticity[i] = rate * (east_by_theta[i] - turn);
        divergence[i] = rate * (south_by_theta[i] + stretch);
    }
}

static void add_heights(RingFields *f, const Planes *all, int ring) {
    const Setup *s = f->setup;
    const double *depth = f->rows[FIELD_DENSITY],
                 *bottom = s->bottom.values ? planes_row(&s->bottom, 0, ring) : NULL;
    for (int i = 0; i < s->grid.n_phi; i++)
        f->rows[FIELD_SURFACE][i] =
            s->stack ? f->top_at_rest : depth[i] + (bottom ? s->units.density * bottom[i] : 0);
    if (s->stack && field_in(f->wanted, FIELD_SURFACE)) stack_add_top(s, all, ring, f->rows[FIELD_SURFACE]);
    if (!field_in(f->wanted, FIELD_POTENTIAL_VORTICITY)) return;
    const Place *cells = ring_places_at(&f->places, ring);
    Vector axis = case_axis(s->c);
    for (int i = 0; i < s->grid.n_phi; i++)
        f->rows[FIELD_POTENTIAL_VORTICITY][i] = POTENTIAL_VORTICITY(
            f->rows[FIELD_VORTICITY][i], coriolis_parameter(s->c->rotation, axis, cells[i]), depth[i]);
}

static void clear_land(RingFields *f, const double *excess) {
    FieldSet cleared =
        f->wanted & ~(field_bit(FIELD_DENSITY) | field_bit(FIELD_SURFACE) | field_bit(FIELD_STREAMFUNCTION));
    FOR_FIELDS(field, cleared)
        for (int i = 0; i < f->setup->grid.n_phi; i++)
            if (is_dry(f->setup, excess[i])) f->rows[field][i] = 0;
}

void ring_fields_at(RingFields *f, const Planes *all, int ring) {
    const Setup *s = f->setup;
    const Planes own = layer_of_flow(s->c, all, s->layer), *flow = &own;
    Units units = s->units;
    const double *excess = planes_row(flow, FLOW_DENSITY, ring);
    const double *south = planes_row(flow, FLOW_U_THETA, ring), *east = planes_row(flow, FLOW_U_PHI, ring);
    for (int i = 0; i < s->grid.n_phi; i++) {
        f->rows[FIELD_DENSITY][i] = units.density * (1 + excess[i]);
        f->rows[FIELD_U_THETA][i] = units.speed * south[i];
        f->rows[FIELD_U_PHI][i] = units.speed * east[i];
    }
    for (int i = 0; field_in(f->wanted, FIELD_SPEED) && i < s->grid.n_phi; i++)
        f->rows[FIELD_SPEED][i] = units.speed * sqrt(square(south[i]) + square(east[i]));
    for (int i = 0; f->stream && i < s->grid.n_phi; i++)
        f->rows[FIELD_STREAMFUNCTION][i] = field_unit(s, FIELD_STREAMFUNCTION) *
                                           f->stream[(size_t)(ring - s->band.first) * s->grid.n_phi + i];
    FOR_FIELDS(field, f->wanted & case_derived_fields(s->c))
        memcpy(f->rows[field], planes_row(&f->derived, field_rank(case_derived_fields(s->c), field), ring),
               sizeof(double) * s->grid.n_phi);
    FOR_FIELDS(field, f->wanted & case_tracer_fields(s->c))
        memcpy(f->rows[field], planes_row(flow, plane_of_field(field), ring), sizeof(double) * s->grid.n_phi);
    FOR_FIELDS(field, f->wanted & FIELDS_OF_PRESSURE) {
        const double *row = planes_row(&f->pressure, field - FIELD_P_THETA_THETA, ring);
        for (int i = 0; i < s->grid.n_phi; i++)
            f->rows[field][i] = field_at_rest(s, field) + field_unit(s, field) * row[i];
    }
    if (f->wanted & FIELDS_OF_GRADIENT) add_gradients(f, flow, ring);
    if (case_is_shallow(s->c)) add_heights(f, all, ring);
    if (s->method.coasts) clear_land(f, excess);
}
