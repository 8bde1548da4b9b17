#include "start/initial.h"

#include "analysis/helmholtz.h"
#include "analysis/stack.h"
#include "base/team.h"
#include "method/harmonics.h"
#include "start/balance.h"

#include <float.h>

// Evaluates a scalar into one plane, or else a vector into that and the next.
static void fill_from_formulas(const Setup *s, Formula scalar, const Formula *vector, Planes *flow,
                               int plane) {
    double tilt = s->c->initial.tilt;
    AUTO(flow_formula_release) FlowFormula formula = setup_formula(s, scalar, vector);
    AUTO(ring_places_release) RingPlaces places = ring_places_new(flow->grid);
    Flow here = {0};
    for (int ring = flow->band.first; ring < band_end(flow->band); ring++) {
        const Place *cells = ring_places_at(&places, ring);
        for (int i = 0; i < flow->grid.n_phi; i++) {
            if (i == 0 || formula.varies_with_longitude || tilt != 0)
                here = flow_formula_tilted(&formula, cells[i], tilt);
            planes_row(flow, plane, ring)[i] = vector ? here.u.theta : here.rho;
            if (vector) planes_row(flow, plane + 1, ring)[i] = here.u.phi;
        }
    }
}

static bool take_from_file(const Setup *s, const Inputs *inputs, int field, Planes *flow) {
    const Planes *from = inputs_of_start(inputs, s->layer, field);
    if (from)
        memcpy(planes_row(flow, plane_of_field(field), flow->band.first),
               planes_row(from, 0, flow->band.first), sizeof(double) * flow->band.count * flow->grid.n_phi);
    return from != NULL;
}

static void take_off_bottom(const Setup *s, Planes *flow) {
    AUTO(flow_formula_release) FlowFormula bottom = bottom_formula(s);
    AUTO(ring_places_release) RingPlaces places = ring_places_new(flow->grid);
    for (int ring = flow->band.first; ring < band_end(flow->band); ring++) {
        const Place *cells = ring_places_at(&places, ring);
        for (int i = 0; i < flow->grid.n_phi; i++)
            planes_row(flow, FLOW_DENSITY, ring)[i] -= flow_formula_at(&bottom, cells[i]).rho;
    }
}

// Beyond a region's edges the surface goes on level, and any other field goes on as it is at the edge.
static void extend_array(const Setup *s, int field, Planes *flow) {
    const double *array = s->c->start_arrays[s->layer][field];
    AUTO(flow_formula_release)
    FlowFormula bottom = setup_formula(s, field == FIELD_DENSITY ? case_bottom_of(s->c, s->layer) : 0, NULL);
    Window own = s->own;
    for (int ring = s->band.first; ring < band_end(s->band); ring++) {
        for (int i = 0; i < s->grid.n_phi; i++) {
            int row = clamp_int(ring, own.rings.first, band_end(own.rings) - 1),
                column = clamp_int(grid_column_within(s->grid, i, NULL), own.columns.first,
                                   band_end(own.columns) - 1);
            double value = own_array_at(array, s->grid, ring, i);
            if (field == FIELD_DENSITY && value > 0 && (row != ring || column != i))
                value = fmax(0, value + flow_formula_at(&bottom, grid_place(s->grid, row, column)).rho -
                                    flow_formula_at(&bottom, grid_place(s->grid, ring, i)).rho);
            planes_row(flow, plane_of_field(field), ring)[i] = value;
        }
    }
}

static void take_arrays(const Setup *s, FieldSet fields, Planes *flow) {
    FOR_FIELDS(field, fields & s->c->fields.known)
        if (s->c->start_arrays[s->layer][field]) extend_array(s, field, flow);
}

static Status spectrum_shares(const Case *c, double *shares) {
    Degrees degrees = c->initial.random.degrees;
    AUTO(program_release) Program spectrum = program_of(c->formulas, &c->initial.random.spectrum, 1);
    double total = 0;
    int bad = 0;
    for (int l = degrees.highest; l >= degrees.lowest; l--) {
        double *share = shares + l - degrees.lowest;
        spectrum.variables[VARIABLE_DEGREE] = l;
        program_run(&spectrum, share);
        total += *share;
        if (!(*share >= 0 && isfinite(total))) bad = l;
    }
    REQUIRE(!bad, STATUS_INPUT, "initial.random.spectrum: must be finite and not negative, unlike at l = %d",
            bad);
    REQUIRE(total > 0, STATUS_INPUT, "initial.random.spectrum: is 0 at every degree");
    return STATUS_OK;
}

static void add_field(const RandomField *field, double speed, Planes *flow) {
    int n = flow->grid.n_phi, orders = field->orders;
    AUTO_FREE RingMode *modes = NEW(RingMode, orders);
    AUTO_FREE Place *turns = NEW(Place, 2 * n); // m phi is a multiple of half a column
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
}

// Waves in space have a mean square of 1 only on average over the draws.
static double root_mean_square(const Setup *s, const RandomField *field) {
    if (!field->waves) return 1;
    AUTO_FREE RingMode *modes = NEW(RingMode, field->orders);
    AUTO_FREE double *means = NEW(double, s->grid.n_theta);
    double integral;
    for (int ring = s->band.first; ring < band_end(s->band); ring++) {
        random_field_ring(field, ring, modes);
        means[ring] = square(modes->phi_cos);
        for (const RingMode *m = modes + 1; m < modes + field->orders; m++)
            means[ring] +=
                (square(m->theta_cos) + square(m->theta_sin) + square(m->phi_cos) + square(m->phi_sin)) / 2;
    }
    integrate_rings(s, means, 1, &integral);
    return sqrt(integral / s->area);
}

static Status add_random_flow(const Setup *s, const Inputs *inputs, Planes *flow) {
    const Case *c = s->c;
    if (c->initial.random.speed == 0) return STATUS_OK;
    uint32_t salt = inputs_have_same_seed(inputs) ? inputs_salt(inputs) : 0;
    Degrees degrees = c->initial.random.degrees;
    AUTO_FREE double *shares = NEW(double, degrees.highest - degrees.lowest + 1);
    TRY(spectrum_shares(c, shares));
    RandomField *field = random_field_new(c->grid, degrees.lowest, degrees.highest, shares);
    random_field_draw(field, (uint64_t)c->initial.random.seed,
                      UINT64_MAX - salt); // a draw that stirring never makes
    add_field(field, c->initial.random.speed / root_mean_square(s, field), flow);
    random_field_release(field);
    return STATUS_OK;
}

// Finds the first value of a plane that is not finite, or not above `low`.
static bool find_bad(const Planes *flow, int plane, double low, Place *place, double *value) {
    for (int ring = flow->band.first; ring < band_end(flow->band); ring++) {
        for (int i = 0; i < flow->grid.n_phi; i++) {
            *value = planes_row(flow, plane, ring)[i];
            if (*value > low && *value < INFINITY) continue;
            *place = grid_place(flow->grid, ring, i);
            return true;
        }
    }
    return false;
}

static Status check_finite(const Planes *flow, int plane, const char *key) {
    Place place;
    REQUIRE(!find_bad(flow, plane, -INFINITY, &place, &(double){0}), STATUS_INPUT, "%s: is not finite at %s",
            key, label_place(place).text);
    return STATUS_OK;
}

static Status check_wind(const Setup *s, const Planes *flow) {
    const Case *c = s->c;
    Place place;
    if (!find_bad(flow, FLOW_U_THETA, -INFINITY, &place, &(double){0}) &&
        !find_bad(flow, FLOW_U_PHI, -INFINITY, &place, &(double){0}))
        return STATUS_OK;
    const char *key = "initial";
    for (int along = ALONG_COUNT - 1; along >= 0; along--) {
        AUTO(flow_formula_release) FlowFormula one = setup_formula(s, c->initial.velocity[along], NULL);
        if (!isfinite(flow_formula_tilted(&one, place, c->initial.tilt).rho))
            key = case_key_of(c, &c->initial.velocity[along]);
    }
    return FAIL(STATUS_INPUT, "%s: the velocity is not finite at %s", key, label_place(place).text);
}

static Status check_density(const Case *c, const Planes *flow) {
    const FieldInfo *info = &c->fields.of[FIELD_DENSITY];
    Place place;
    double rho;
    REQUIRE(!find_bad(flow, FLOW_DENSITY, -DBL_TRUE_MIN, &place, &rho), STATUS_INPUT,
            "initial.%s: the %s must be positive%s and finite, but is %s at %s%s",
            c->initial.surface   ? "surface_height"
            : c->initial.density ? info->name.text
                                 : "from",
            info->long_name.text, case_may_have_coasts(c) ? " or 0," : "",
            isnan(rho) ? "not a number" : label("%g", rho).text, label_place(place).text,
            rho < 0 && case_has_bottom(c) ? "; initial.surface_height leaves land dry" : "");
    return STATUS_OK;
}

// Collective.
static Status check_thickness(const Setup *s, const Planes *flow) {
    double mean = mean_of_plane(s, flow, FLOW_DENSITY), h;
    Place place;
    REQUIRE(!find_bad(flow, FLOW_DENSITY, VANISHED * fmax(mean, 0), &place, &h), STATUS_INPUT,
            "initial: the thickness is %s at %s, and must everywhere be more than %g of its mean; an "
            "interface cannot meet another, or the ground",
            isnan(h) ? "not a number" : label("%g", h).text, label_place(place).text, VANISHED);
    return STATUS_OK;
}

static Status check_all(const Setup *s, const Planes *flow) {
    TRY(s->stack ? check_thickness(s, flow) : check_density(s->c, flow));
    for (int k = 0; k < s->c->method.tracers; k++)
        TRY(check_finite(flow, FLOW_PLANES + k, label("tracers.%s", s->c->tracers[k].name).text));
    return check_wind(s, flow);
}

static void warn_of_mean_vorticity(const Setup *s, const Planes *flow) {
    double mean = mean_of_plane(s, flow, FLOW_DENSITY), top = 0;
    const double *values = planes_row(flow, FLOW_DENSITY, s->band.first);
    for (size_t i = 0; i < (size_t)s->band.count * s->grid.n_phi; i++) top = fmax(top, fabs(values[i]));
    team_max(&top, 1);
    if (fabs(mean) > 1e-3 * top)
        notice(NOTICE_WARNING,
               "initial.vorticity: has the mean %.3g, which no wind on a closed surface has, so that is "
               "taken off",
               mean);
}

// The scalar passes through the density's plane.
static Status fill_from_scalar(const Setup *s, Planes *flow) {
    const Case *c = s->c;
    const Formula *given = c->initial.vorticity ? &c->initial.vorticity : &c->initial.streamfunction;
    fill_from_formulas(s, *given, NULL, flow, FLOW_DENSITY);
    TRY(team_agree(check_finite(flow, FLOW_DENSITY, case_key_of(c, given))));
    if (c->initial.vorticity && !surface_has_walls(s->grid.surface) &&
        !surface_has_side_walls(s->grid.surface))
        warn_of_mean_vorticity(s, flow);
    double *scalar = planes_row(flow, FLOW_DENSITY, s->band.first);
    for (size_t i = 0; i < (size_t)s->band.count * s->grid.n_phi; i++) {
        bool is_reversed; // a mirror image turns the other way
        grid_column_within(s->grid, (int)(i % (size_t)s->grid.n_phi), &is_reversed);
        scalar[i] *= (is_reversed ? -1 : 1) * (c->initial.vorticity ? c->radius : 1 / c->radius);
    }
    vector_of_scalar(s, c->initial.vorticity ? SCALAR_VORTICITY : SCALAR_STREAM, scalar, flow, FLOW_U_THETA);
    return STATUS_OK;
}

Status initial_fill_wind(const Setup *s, const Inputs *inputs, const Planes *all) {
    const Case *c = s->c;
    Planes own = layer_of_flow(c, all, s->layer), *flow = &own;
    if (c->initial.wind == WIND_GEOSTROPHIC) return STATUS_OK;
    if (case_derives_wind(c))
        TRY(fill_from_scalar(s, flow));
    else if (!take_from_file(s, inputs, FIELD_U_THETA, flow) || !take_from_file(s, inputs, FIELD_U_PHI, flow))
        fill_from_formulas(s, 0, c->initial.velocity, flow, FLOW_U_THETA);
    TRY(add_random_flow(s, inputs, flow));
    take_arrays(s, FIELDS_OF_VELOCITY, flow);
    return team_agree(check_wind(s, flow));
}

// Sets the depth to 0 where the surface lies under the ground.
static void leave_land_dry(const Setup *s, double *depth) {
    for (size_t i = 0; i < (size_t)s->band.count * s->grid.n_phi; i++)
        if (depth[i] < 0 && depth[i] > -INFINITY) depth[i] = 0;
}

// A depth of 0 would make the slope of the land drive the wind.
static Status check_level(const Setup *s, const Planes *flow) {
    Place place;
    REQUIRE(!find_bad(flow, FLOW_DENSITY, 0, &place, &(double){0}), STATUS_INPUT,
            "initial.wind: a geostrophic wind needs a positive %s, unlike at %s%s",
            s->c->fields.of[FIELD_DENSITY].long_name.text, label_place(place).text,
            case_is_shallow(s->c) ? "; beside land, give initial.surface_height" : "");
    return STATUS_OK;
}

static bool starts_from_height(const Setup *s, const Inputs *inputs) {
    return s->c->initial.density ? s->c->initial.surface : inputs_start_has_height(inputs, s->layer);
}

Status initial_fill_scalars(const Setup *s, const Inputs *inputs, const Planes *all) {
    const Case *c = s->c;
    Planes own = layer_of_flow(c, all, s->layer), *flow = &own;
    double *density = planes_row(flow, FLOW_DENSITY, s->band.first);
    if (c->initial.density)
        fill_from_formulas(s, c->initial.density, NULL, flow, FLOW_DENSITY);
    else if (!take_from_file(s, inputs, FIELD_DENSITY, flow))
        for (size_t i = 0; i < (size_t)s->band.count * s->grid.n_phi; i++) density[i] = 1;
    if (starts_from_height(s, inputs)) take_off_bottom(s, flow);
    for (int k = 0; k < c->method.tracers; k++)
        if (!take_from_file(s, inputs, FIELD_NAMED + k, flow))
            fill_from_formulas(s, c->tracers[k].initial, NULL, flow, FLOW_PLANES + k);
    take_arrays(s, c->fields.known, flow);
    return STATUS_OK;
}

Status initial_complete(const Setup *s, const Inputs *inputs, const Planes *all) {
    const Case *c = s->c;
    Planes own = layer_of_flow(c, all, s->layer), *flow = &own;
    bool is_height = starts_from_height(s, inputs);
    if (c->initial.wind == WIND_GEOSTROPHIC) {
        if (!is_height) TRY(team_agree(check_level(s, flow)));
        set_geostrophic_wind(s, all);
        TRY(add_random_flow(s, inputs, flow));
        take_arrays(s, FIELDS_OF_VELOCITY, flow);
    }
    if (is_height && !s->stack) leave_land_dry(s, planes_row(flow, FLOW_DENSITY, s->band.first));
    return team_agree(check_all(s, flow));
}
