#include "start/initial.h"

#include "method/harmonics.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static void fill_from_formulas(const Setup *s, Planes *flow) {
    const Case *c = s->c;
    FlowFormula formula = initial_formula(s);
    RingPlaces places = ring_places_new(flow->grid);
    bool is_uniform = !formula.varies_with_longitude && c->initial.tilt == 0;
    Flow here = {0};
    for (int ring = flow->band.first; ring < band_end(flow->band); ring++) {
        const Place *cells = ring_places_at(&places, ring);
        for (int i = 0; i < flow->grid.n_phi; i++) {
            if (i == 0 || !is_uniform) here = flow_formula_tilted(&formula, cells[i], c->initial.tilt);
            planes_row(flow, FLOW_DENSITY, ring)[i] = c->initial.density ? here.rho : 1;
            if (c->initial.from) continue;
            planes_row(flow, FLOW_U_THETA, ring)[i] = here.u.theta;
            planes_row(flow, FLOW_U_PHI, ring)[i] = here.u.phi;
        }
    }
    ring_places_release(&places);
    flow_formula_release(&formula);
}

static Status spectrum_shares(const Case *c, double *shares) {
    Degrees degrees = c->initial.random.degrees;
    Program spectrum = program_of(c->formulas, &c->initial.random.spectrum, 1);
    double total = 0;
    int bad = 0;
    for (int l = degrees.highest; l >= degrees.lowest; l--) {
        double *share = shares + l - degrees.lowest;
        spectrum.variables[VARIABLE_DEGREE] = l;
        program_run(&spectrum, share);
        total += *share;
        if (!(*share >= 0 && isfinite(total))) bad = l;
    }
    program_release(&spectrum);
    REQUIRE(!bad, STATUS_INPUT, "initial.random.spectrum: must be finite and not negative, unlike at l = %d",
            bad);
    REQUIRE(total > 0, STATUS_INPUT, "initial.random.spectrum: is 0 at every degree");
    return STATUS_OK;
}

static void add_field(const RandomField *field, double speed, Planes *flow) {
    int n = flow->grid.n_phi, orders = field->orders;
    RingMode *modes = NEW(RingMode, orders);
    Place *turns = NEW(Place, 2 * n); // m phi is a multiple of half a column
    for (int k = 0; k < 2 * n; k++) turns[k] = place_at(0, k * PI / n);
    for (int ring = flow->band.first; ring < band_end(flow->band); ring++) {
        double *south = planes_row(flow, FLOW_U_THETA, ring), *east = planes_row(flow, FLOW_U_PHI, ring);
        random_field_ring(field, ring, modes);
        for (int m = 0; m < orders; m++) {
            for (int i = 0, k = m; i < n; i++, k += k + 2 * m < 2 * n ? 2 * m : 2 * (m - n)) {
                south[i] +=
                    speed * (modes[m].theta_cos * turns[k].cos_phi + modes[m].theta_sin * turns[k].sin_phi);
                east[i] +=
                    speed * (modes[m].phi_cos * turns[k].cos_phi + modes[m].phi_sin * turns[k].sin_phi);
            }
        }
    }
    free(modes);
    free(turns);
}

static Status add_random_flow(const Case *c, const Inputs *inputs, Planes *flow) {
    uint32_t salt = inputs_have_same_seed(inputs) ? inputs_salt(inputs) : 0;
    Degrees degrees = c->initial.random.degrees;
    double *shares = NEW(double, degrees.highest - degrees.lowest + 1);
    Status status = spectrum_shares(c, shares);
    if (status == STATUS_OK) {
        RandomField *field = random_field_new(c->grid, degrees.lowest, degrees.highest, shares);
        random_field_draw(field, (uint64_t)c->initial.random.seed,
                          UINT64_MAX - salt); // a draw that stirring never makes
        add_field(field, c->initial.random.speed, flow);
        random_field_release(field);
    }
    free(shares);
    return status;
}

static Status check_cell(const Setup *s, const Planes *flow, int ring, int column) {
    const Case *c = s->c;
    double rho = planes_row(flow, FLOW_DENSITY, ring)[column];
    Tangent u = {planes_row(flow, FLOW_U_THETA, ring)[column], planes_row(flow, FLOW_U_PHI, ring)[column]};
    if (rho > 0 && isfinite(rho) && isfinite(u.theta) && isfinite(u.phi)) return STATUS_OK;
    Place place = place_at(grid_theta(flow->grid, ring), grid_phi(flow->grid, column));
    const FieldInfo *density = &c->fields.of[FIELD_DENSITY];
    REQUIRE(rho > 0 && isfinite(rho), STATUS_INPUT,
            "initial.%s: the %s must be positive and finite, but is %s at %s",
            c->initial.density ? density->name.text : "from", density->long_name.text,
            isnan(rho) ? "not a number" : label("%g", rho).text, label_place(place).text);
    static const char *const keys[ALONG_COUNT + 1] = {"u_theta", "u_phi", "u_x", "u_y", "u_z", "from"};
    int which = 0;
    for (bool finite = true; finite && which < ALONG_COUNT; which += finite) {
        FlowFormula one = setup_formula(s, c->initial.velocity[which], NULL);
        finite = isfinite(flow_formula_tilted(&one, place, c->initial.tilt).rho);
        flow_formula_release(&one);
    }
    return FAIL(STATUS_INPUT, "initial.%s: the velocity is not finite at %s", keys[which],
                label_place(place).text);
}

Status initial_fill(const Setup *s, const Inputs *inputs, Planes *flow) {
    const Case *c = s->c;
    if (!inputs->planes[FIELD_DENSITY].values) fill_from_formulas(s, flow);
    for (int field = FIELD_DENSITY; field <= FIELD_U_PHI; field++)
        if (inputs->planes[field].values)
            memcpy(planes_row(flow, FLOW_DENSITY + field, flow->band.first),
                   planes_row(&inputs->planes[field], 0, flow->band.first),
                   sizeof(double) * flow->band.count * flow->grid.n_phi);
    if (c->initial.random.speed > 0) TRY(add_random_flow(c, inputs, flow));
    for (int ring = flow->band.first; ring < band_end(flow->band); ring++)
        for (int i = 0; i < flow->grid.n_phi; i++) TRY(check_cell(s, flow, ring, i));
    return STATUS_OK;
}
