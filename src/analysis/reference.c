#include "analysis/reference.h"

#include "analysis/euler.h"
#include "analysis/free_flight.h"
#include "analysis/norms.h"
#include "analysis/ring_fields.h"

struct Reference {
    const Setup *setup;
    FieldSet fields;
    Linear *linear;
    Euler *euler;
    Profile profiles[FIELD_SURFACE];
    FlowFormula formulas[FIELD_COUNT]; // the velocity goes with the density
    bool flies;                        // then the first formula is the start
    double time;
    RingPlaces places;
    double *rows[FIELD_COUNT];
};

Status reference_check(const Setup *setup) {
    const Case *c = setup->c;
    if (c->reference.kind != REFERENCE_LINEAR && c->reference.kind != REFERENCE_EULER) return STATUS_OK;
    FlowFormula initial = initial_formula(setup);
    Place where;
    bool holds = flow_formula_is_axisymmetric(&initial, &where);
    flow_formula_release(&initial);
    REQUIRE(holds, STATUS_INPUT,
            "reference: needs an axisymmetric initial state, but this one varies with phi at %s; "
            "to turn an axisymmetric flow, use initial.tilt",
            label_place(where).text);
    return STATUS_OK;
}

static void take_formulas(Reference *r) {
    const Case *c = r->setup->c;
    const Formula *given = c->reference.fields, *xyz = c->reference.cartesian;
    Formula vector[ALONG_COUNT] = {given[FIELD_U_THETA], given[FIELD_U_PHI], xyz[0], xyz[1], xyz[2]};
    for (int field = 0; field < FIELD_COUNT; field++) {
        if (given[field]) r->fields |= field_bit(field);
        if (!field_in(FIELDS_OF_VELOCITY, field))
            r->formulas[field] =
                setup_formula(r->setup, given[field], field == FIELD_DENSITY ? vector : NULL);
    }
    if (xyz[0] || xyz[1] || xyz[2] || (r->fields & FIELDS_OF_VELOCITY && c->initial.tilt != 0))
        r->fields |= FIELDS_OF_VELOCITY;
}

static void make_profiles(Reference *r, int fields, int count) {
    r->fields = field_bit(fields) - 1;
    for (int field = 0; field < fields; field++) {
        r->profiles[field] = profile_new(count, field_in(FIELDS_OF_VELOCITY, field));
        r->profiles[field].has_jumps = r->euler != NULL;
    }
}

Reference *reference_new(const Setup *setup) {
    const Case *c = setup->c;
    if (c->reference.kind == REFERENCE_NONE) return NULL;
    Reference *r = NEW(Reference, 1);
    r->setup = setup;
    r->places = ring_places_new(setup->grid);
    for (int field = 0; field < FIELD_COUNT; field++) r->rows[field] = NEW(double, setup->grid.n_phi);
    if (c->reference.kind == REFERENCE_FORMULAS) {
        take_formulas(r);
    } else if (c->reference.kind == REFERENCE_FREE_FLIGHT) {
        r->flies = true;
        r->fields = field_bit(FIELD_DENSITY) | FIELDS_OF_VELOCITY;
        r->formulas[FIELD_DENSITY] = initial_formula(setup);
    } else if (c->reference.kind == REFERENCE_LINEAR) {
        r->linear = linear_new(setup);
        // The profiles take an odd multiple of the grid's rings, so that the rings' centres are among their
        // own.
        make_profiles(r, FIELD_SURFACE,
                      setup->grid.n_theta *
                          (c->initial.tilt == 0 ? 1 : 2 * divide_up(512, setup->grid.n_theta) + 1));
    } else {
        int cells = c->analysis.euler_cells ? c->analysis.euler_cells
                                            : clamp_int(2 * setup->grid.n_theta, 1024, 4096);
        r->euler = euler_new(setup, cells);
        make_profiles(r, FIELD_VORTICITY, cells);
    }
    return r;
}

void reference_release(Reference *r) {
    if (!r) return;
    linear_release(r->linear);
    euler_release(r->euler);
    for (int field = 0; field < FIELD_COUNT; field++) {
        if (field < FIELD_SURFACE) profile_release(&r->profiles[field]);
        flow_formula_release(&r->formulas[field]);
        free(r->rows[field]);
    }
    ring_places_release(&r->places);
    free(r);
}

FieldSet reference_fields(const Reference *r) {
    return r->fields;
}

const Linear *reference_linear(const Reference *r) {
    return r ? r->linear : NULL;
}

void reference_set_time(Reference *r, double time) {
    if (r->linear) linear_profiles(r->linear, time, r->profiles);
    if (r->euler) euler_profiles(r->euler, time, r->profiles);
    r->time = time;
    for (int field = 0; field < FIELD_COUNT && !r->flies; field++)
        flow_formula_set_time(&r->formulas[field], time);
}

static void evaluate(Reference *r, Place own, Place cell, double *values) {
    FOR_FIELDS(field, r->fields | field_bit(FIELD_DENSITY)) {
        if (r->linear || r->euler) {
            if (field_in(r->fields, field)) values[field] = profile_at(&r->profiles[field], own.theta);
        } else if (field == FIELD_DENSITY) {
            Flow flow = r->flies ? after_free_flight(r->setup, &r->formulas[field], own, r->time)
                                 : flow_formula_own(&r->formulas[field], own, cell);
            values[FIELD_DENSITY] = flow.rho;
            values[FIELD_U_THETA] = flow.u.theta;
            values[FIELD_U_PHI] = flow.u.phi;
        } else if (field_in(r->fields & ~FIELDS_OF_VELOCITY, field)) {
            values[field] = flow_formula_own(&r->formulas[field], own, cell).rho;
        }
    }
}

double *const *reference_ring(Reference *r, int ring) {
    const Place *cells = ring_places_at(&r->places, ring);
    double tilt = r->setup->c->initial.tilt, values[FIELD_COUNT] = {0};
    bool is_uniform = tilt == 0 && (r->linear || r->euler ||
                                    (r->flies && !r->formulas[FIELD_DENSITY].varies_with_longitude));
    for (int i = 0; i < r->setup->grid.n_phi; i++) {
        Place own = place_before_tilt(cells[i], tilt);
        if (i == 0 || !is_uniform) evaluate(r, own, cells[i], values);
        FOR_FIELDS(field, r->fields) r->rows[field][i] = values[field];
        Tangent u =
            tangent_tilted((Tangent){values[FIELD_U_THETA], values[FIELD_U_PHI]}, own, cells[i], tilt);
        r->rows[FIELD_U_THETA][i] = u.theta;
        r->rows[FIELD_U_PHI][i] = u.phi;
    }
    return r->rows;
}

void reference_errors(Reference *r, const Planes *flow, cJSON *errors) {
    const Setup *s = r->setup;
    Norms *norms = norms_new(s->c->own_grid, &s->c->fields, r->fields, 0);
    RingFields found = ring_fields_new(s, r->fields);
    Band rings = band_overlap(s->band, s->own.rings);
    for (int ring = rings.first; ring < band_end(rings); ring++) {
        ring_fields_at(&found, flow, ring);
        double *const *expected = reference_ring(r, ring), *own[2][FIELD_COUNT] = {{NULL}};
        FOR_FIELDS(field, r->fields)
            own[0][field] = found.rows[field] + s->own.columns.first,
            own[1][field] = expected[field] + s->own.columns.first;
        norms_add_ring(norms, ring - s->own.rings.first, own[0], own[1]);
    }
    ring_fields_release(&found);
    norms_finish(norms, s->units.length, errors);
}
