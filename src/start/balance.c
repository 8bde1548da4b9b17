// The balanced depth and the geostrophic wind. Both go by the potential of the pressure: g times the
// surface's height, c^2 ln(rho), or a layer's head.
#include "start/balance.h"

#include "analysis/helmholtz.h"
#include "analysis/stack.h"
#include "config.h"
#include "method/interpolate.h"

enum { INTERVALS = 2048, LONGITUDES = 24 };
// The sine of the latitude, about the axis, within which a geostrophic wind fades away.
#define TROPICS 0.174
// Round a loop, a gap of up to this share of the potential is only round-off.
#define CLOSED 1e-6

// The potential, over g or c^2, is a profile about the start's own pole or else a plane. Off the
// sphere, a fine plane of one column stands for the profile.
struct Balance {
    Profile profile;
    Planes plane;
    FlowFormula bottom;
    bool is_shallow;
    double lift; // that gives the mean
    // A layer's thickness follows from its neighbours' heads too.
    struct {
        const Balance *of;
        double share;
    } terms[3];
    int term_count;
};

static double potential_unit(const Case *c) {
    return case_is_shallow(c) ? c->gravity : square(c->sound_speed);
}

static Tangent zonal_mean(FlowFormula *wind, double theta) {
    int count = wind->varies_with_longitude ? LONGITUDES : 1;
    Tangent mean = {0, 0};
    for (int i = 0; i < count; i++) {
        Tangent u =
            flow_formula_at(wind, surface_place(wind->surface, theta,
                                                interval_at(surface_phis(wind->surface), (i + 0.5) / count)))
                .u;
        mean = (Tangent){mean.theta + u.theta / count, mean.phi + u.phi / count};
    }
    return mean;
}

// The gradient wind has d(potential + u_theta^2 / 2)/ds = u_phi (2 Omega R r' + u_phi r' / r). This adds its
// integral from the ring before to this one.
static void add_rise(const Case *c, FlowFormula *wind, Grid fine, int ring, double *sum) {
    for (int k = 0; k < GAUSS_POINTS; k++) {
        double theta = grid_theta(fine, ring - 1) + GAUSS_NODES[k] * grid_dtheta(fine),
               u = zonal_mean(wind, theta).phi;
        CurvePoint p = surface_at(fine.surface, theta);
        double upright = surface_is_flat(fine.surface) ? 1 : p.dr;
        *sum += grid_h(fine) * GAUSS_WEIGHTS[k] * u *
                (2 * c->rotation * c->radius * upright + u / (fine.surface ? p.r / p.dr : tan(theta)));
    }
}

static bool blows_along_rings(FlowFormula *wind) {
    for (int i = 0; i < INTERVALS; i++) {
        Tangent u = zonal_mean(wind, grid_theta((Grid){INTERVALS, 1, wind->surface}, i));
        if (!(fabs(u.theta) <= 1e-9 * fabs(u.phi))) return false;
    }
    return true;
}

static Status fill_profile(const Case *c, FlowFormula *wind, Balance *b) {
    Grid fine = {INTERVALS, 1, c->grid.surface};
    if (fine.surface) b->plane = planes_new(fine, (Band){0, INTERVALS}, 1);
    if (!fine.surface) b->profile = profile_new(INTERVALS, false);
    double sum = 0, size = 0, *values = fine.surface ? b->plane.values : b->profile.values;
    for (int i = 0; i < INTERVALS; i++) {
        if (i > 0) add_rise(c, wind, fine, i, &sum);
        Tangent u = zonal_mean(wind, grid_theta(fine, i));
        values[i] = (sum - square(u.theta) / 2) / potential_unit(c);
        size = fmax(size, fabs(sum) + square(u.phi));
    }
    if (!surface_is_loop(fine.surface)) return STATUS_OK;
    add_rise(c, wind, fine, 0, &sum);
    REQUIRE(fabs(sum) <= CLOSED * size, STATUS_INPUT,
            "initial.u_phi: nothing is 'balanced' with this wind, as the pressure would not come back to "
            "itself round the loop");
    return STATUS_OK;
}

// The divergence does not change where potential + u^2 / 2 takes up the gradient part of -(zeta + f) e_r x u.
static void fill_plane(const Setup *s, const Planes *flow, Balance *b) {
    const Case *c = s->c;
    b->plane = planes_new(s->grid, s->band, 1);
    AUTO(planes_release) Planes push = planes_new(s->grid, s->band, 2);
    AUTO(ring_places_release) RingPlaces places = ring_places_new(s->grid);
    double *values = planes_row(&b->plane, 0, s->band.first),
           *push_south = planes_row(&push, 0, s->band.first),
           *push_east = planes_row(&push, 1, s->band.first);
    const double *south = planes_row(flow, FLOW_U_THETA, s->band.first),
                 *east = planes_row(flow, FLOW_U_PHI, s->band.first);
    scalar_of_vector(s, SCALAR_VORTICITY, flow, FLOW_U_THETA, values);
    size_t cells = 0;
    for (int ring = s->band.first; ring < band_end(s->band); ring++) {
        const Place *row = ring_places_at(&places, ring);
        for (int i = 0; i < s->grid.n_phi; i++, cells++) {
            double absolute =
                values[cells] + c->radius * coriolis_parameter(c->rotation, case_axis(c), row[i]);
            push_south[cells] = absolute * east[cells];
            push_east[cells] = -absolute * south[cells];
        }
    }
    scalar_of_vector(s, SCALAR_POTENTIAL, &push, 0, values);
    for (size_t i = 0; i < cells; i++)
        values[i] = (values[i] - (square(south[i]) + square(east[i])) / 2) / potential_unit(c);
}

static double potential_at(const Balance *b, Place own, Place cell) {
    return b->plane.values ? planes_value_at(&b->plane, 0, cell, false) : profile_at(&b->profile, own.theta);
}

double balance_at(Balance *b, Place own, Place cell) {
    double potential = b->lift;
    for (int i = 0; i < b->term_count; i++)
        potential += b->terms[i].share * potential_at(b->terms[i].of, own, cell);
    return b->is_shallow ? potential - flow_formula_at(&b->bottom, cell).rho : exp(potential);
}

static void lift_to_mean(const Setup *s, Balance *b) {
    AUTO_FREE double *means = NEW(double, s->grid.n_theta);
    double integral, wanted = formula_in_layer(s->c->formulas, s->c->initial.mean_density, s->layer);
    AUTO(ring_places_release) RingPlaces places = ring_places_new(s->grid);
    for (int ring = s->band.first; ring < band_end(s->band); ring++) {
        const Place *cells = ring_places_at(&places, ring);
        for (int i = 0; i < s->grid.n_phi; i++)
            means[ring] +=
                balance_at(b, place_before_tilt(cells[i], s->c->initial.tilt), cells[i]) / s->grid.n_phi;
    }
    integrate_rings(s, means, 1, &integral);
    b->lift =
        b->is_shallow ? wanted - integral / s->area : log((wanted > 0 ? wanted : 1) * s->area / integral);
}

static Status balance_new(const Setup *s, const Planes *flow, Balance **balance) {
    const Case *c = s->c;
    Balance *b = *balance = NEW(Balance, 1);
    b->bottom = bottom_formula(s);
    b->is_shallow = case_is_shallow(c);
    AUTO(flow_formula_release) FlowFormula wind = setup_formula(s, 0, c->initial.velocity);
    bool is_in_formulas =
        !c->initial.from && !c->start_arrays[s->layer][FIELD_U_THETA] &&
        !c->start_arrays[s->layer][FIELD_U_PHI] && !case_derives_wind(c) &&
        !(wind.program.uses & USES_INPUTS) &&
        (c->rotation == 0 || fabs(remainder(c->initial.tilt - c->axis_tilt, 2 * PI)) < 1e-14);
    bool is_zonal = is_in_formulas && c->initial.random.speed == 0 &&
                    flow_formula_is_axisymmetric(&wind, &(Place){0}) &&
                    (!s->grid.surface || blows_along_rings(&wind)),
         can_solve = HAVE_SHARP || s->grid.surface;
    if (is_zonal || (is_in_formulas && !can_solve)) TRY(fill_profile(c, &wind, b));
    bool is_filled = b->profile.values || b->plane.values;
    REQUIRE(is_filled || can_solve, STATUS_INPUT, "'balanced' for this wind: " NO_SHARP);
    if (is_filled && !is_zonal)
        notice(NOTICE_WARNING,
               "without libsharp, 'balanced' takes only the zonal mean of the wind's formulas");
    if (!is_filled) fill_plane(s, flow, b);
    return STATUS_OK;
}

Status balances_new(const Setup *s, const Planes *flow, Balance **balances) {
    const Case *c = s->c;
    FOR_LAYERS(layer, c) {
        Planes own = layer_of_flow(c, flow, layer);
        TRY(balance_new(setup_of_layer(s, layer), &own, &balances[layer]));
    }
    FOR_LAYERS(layer, c) {
        Balance *b = balances[layer];
        for (int by = max_int(layer - 1, 0); by < min_int(layer + 2, method_layers(&c->method)); by++) {
            b->terms[b->term_count].of = balances[by];
            b->terms[b->term_count++].share = s->stack ? c->gravity * stack_thickness_by(c, layer, by) : 1;
        }
        lift_to_mean(setup_of_layer(s, layer), b);
    }
    return STATUS_OK;
}

void balance_release(Balance *balance) {
    if (!balance) return;
    profile_release(&balance->profile);
    planes_release(&balance->plane);
    flow_formula_release(&balance->bottom);
    free(balance);
}

// What one layer's density adds to the setup's potential.
static void add_potential(const Setup *s, const Planes *flow, int by, RingPlaces *places, Planes *potential) {
    AUTO(flow_formula_release) FlowFormula bottom = bottom_formula(setup_of_layer(s, by));
    Planes own = layer_of_flow(s->c, flow, by);
    double unit = s->stack ? stack_head_by(s->c, s->layer, by) : potential_unit(s->c);
    for (int ring = s->band.first; ring < band_end(s->band); ring++) {
        const Place *cells = ring_places_at(places, ring);
        const double *density = planes_row(&own, FLOW_DENSITY, ring);
        for (int i = 0; i < s->grid.n_phi; i++)
            planes_row(potential, 0, ring)[i] +=
                unit * (case_is_shallow(s->c) ? density[i] + flow_formula_at(&bottom, cells[i]).rho
                                              : log(density[i]));
    }
}

// u = e_r x grad(potential) / f
void set_geostrophic_wind(const Setup *s, const Planes *all) {
    const Case *c = s->c;
    AUTO(ring_places_release) RingPlaces places = ring_places_new(s->grid);
    AUTO(planes_release) Planes potential = planes_new(s->grid, s->band, 1);
    Planes own = layer_of_flow(c, all, s->layer), *flow = &own;
    FOR_LAYERS(by, c) add_potential(s, all, by, &places, &potential);
    planes_share_edges(&potential);
    for (int ring = s->band.first; ring < band_end(s->band); ring++) {
        const Place *cells = ring_places_at(&places, ring);
        double *south = planes_row(flow, FLOW_U_THETA, ring), *east = planes_row(flow, FLOW_U_PHI, ring);
        planes_by_phi(&potential, 0, ring, south);
        planes_by_theta(&potential, 0, ring, false, east);
        for (int i = 0; i < s->grid.n_phi; i++) {
            double f = coriolis_parameter(c->rotation, case_axis(c), cells[i]);
            double inverse = f == 0 ? 0 : -expm1(-square(f / (2 * c->rotation * TROPICS))) / (f * c->radius);
            south[i] *= -inverse / cells[i].r;
            east[i] *= inverse;
        }
    }
}
