#include "analysis/setup.h"

#include "base/team.h"
#include "method/balanced.h"
#include "method/filter.h"

// The angle that a ring's own cells span; 0 for a ring in a margin.
static double own_width(const Setup *s, int ring) {
    return band_has(s->own.rings, ring) ? surface_phis(s->c->own_grid.surface).span : 0;
}

// The integral of the square of the distance from the axis.
static double inertia_of(Grid own) {
    Interval x = surface_phis(own.surface), y = surface_thetas(own.surface);
    if (!surface_is_flat(own.surface)) return x.span * grid_total_weight(own, 2);
    return x.span * y.span *
           (square(interval_at(x, 0.5)) + square(interval_at(y, 0.5)) +
            (square(x.span) + square(y.span)) / 12);
}

void setup_begin(Setup *s, const Case *c) {
    *s = (Setup){c,
                 c->grid,
                 grid_own_cells(c->grid),
                 .bands = NEW(Band, team_size()),
                 .weights = grid_weights(c->grid),
                 .mass_weights = NEW(double, c->grid.n_theta),
                 .area = surface_phis(c->own_grid.surface).span * grid_total_weight(c->own_grid, 0),
                 .inertia = inertia_of(c->own_grid)};
    for (int rank = 0; rank < team_size(); rank++)
        s->bands[rank] = band_of_rank(c->grid, c->method.polar_filter, rank, team_size());
    s->band = s->bands[team_rank()];
    for (int ring = 0; ring < c->grid.n_theta; ring++) s->weights[ring] *= own_width(s, ring);
}

void setup_choose_method(Setup *s, double mean_density) {
    s->method = (s->shores.has_coasts ? case_method_with_coasts : case_method)(s->c, mean_density);
    for (int ring = 0; ring < s->grid.n_theta; ring++)
        s->mass_weights[ring] = s->method.form == FORM_BALANCED
                                    ? own_width(s, ring) * balanced_mass_weight(s->grid, ring)
                                : s->method.form == FORM_KOMISSAROV ? 2 * PI * grid_area(s->grid, ring)
                                                                    : s->weights[ring];
}

// A depth is the difference of two heights, and has their round-off.
static Status check_dry_depth(const Setup *s) {
    bool is_single = s->method.precision == PRECISION_SINGLE;
    double least = (is_single ? 0.5 * USUAL_DRY_SHARE : 1e-12) * s->units.density,
           most = 0.05 * s->units.density;
    REQUIRE(s->c->dry_depth == 0 || (s->c->dry_depth >= least && s->c->dry_depth <= most), STATUS_INPUT,
            "method.dry_depth: must be from %.3g to %.3g, as the mean depth is %.3g%s", least, most,
            s->units.density, is_single ? " and the precision is single" : "");
    return STATUS_OK;
}

Status setup_scale(Setup *s, double mean_density) {
    const Case *c = s->c;
    double speed = s->stack ? s->stack->speeds[0] / sqrt(2) : case_speed(c, mean_density);
    s->units = (Units){c->radius, speed, mean_density, c->radius / speed};
    s->tau = c->viscosity / (speed * c->radius);
    s->rotation = c->rotation * s->units.time;
    s->drag = case_constant_drag(c) * s->units.time;
    setup_choose_method(s, mean_density);
    REQUIRE(isnormal(s->units.time) && isnormal(mean_density) &&
                isfinite(1e6 * mean_density * square(speed * c->radius)) && s->tau < 1e30,
            STATUS_INPUT, "%s, the fluid's constants and the density differ too much in size to compute with",
            case_key_of(c, &c->radius));
    TRY(check_dry_depth(s));
    s->method.dry_share = c->dry_depth > 0 ? (float)(c->dry_depth / mean_density) : USUAL_DRY_SHARE;
    return case_check_method(c, &s->method);
}

void setup_add_layers(Setup *s) {
    if (!s->c->method.layers) return;
    s->stack = NEW(Stack, 1);
    FOR_LAYERS(layer, s->c) {
        Setup *own = s->stack->of[layer] = layer ? memcpy(NEW(Setup, 1), s, sizeof *s) : s;
        own->layer = own->lookup.layer = layer;
    }
}

void setup_release(Setup *s) {
    for (int layer = 1; s->stack && layer < s->c->method.layers; layer++) {
        planes_release(&s->stack->of[layer]->bottom);
        free(s->stack->of[layer]);
    }
    free(s->stack);
    free(s->bands);
    free(s->weights);
    free(s->mass_weights);
    planes_release(&s->bottom);
}

void integrate_rings(const Setup *s, double *means, int count, double *integrals) {
    team_sum(means, count * s->grid.n_theta);
    for (int k = 0; k < count; k++) integrals[k] = 0;
    for (int ring = 0; ring < s->grid.n_theta; ring++)
        for (int k = 0; k < count; k++) integrals[k] += s->weights[ring] * *means++;
}

double mean_of_plane(const Setup *s, const Planes *planes, int plane) {
    Window own = s->own;
    double base = band_has(s->band, own.rings.first)
                      ? planes_row(planes, plane, own.rings.first)[own.columns.first]
                      : 0;
    AUTO_FREE double *means = NEW(double, s->grid.n_theta);
    double integral = 0, area = 0;
    team_sum(&base, 1);
    for (int ring = s->band.first; ring < band_end(s->band); ring++) {
        const double *row = planes_row(planes, plane, ring);
        for (int i = own.columns.first; i < band_end(own.columns); i++)
            means[ring] += (row[i] - base) / own.columns.count;
    }
    team_sum(means, s->grid.n_theta);
    const double *weights = s->method.form == FORM_BALANCED ? s->mass_weights : s->weights;
    for (int ring = 0; ring < s->grid.n_theta; ring++) {
        integral += weights[ring] * means[ring];
        area += weights[ring];
    }
    return base + integral / area;
}

void bottom_force(const Setup *s, int ring, double *south, double *east) {
    const double gravity = 2; // since c^2 = g H / 2
    double r = grid_r(s->grid, ring);
    planes_by_theta(&s->bottom, 0, ring, false, south);
    planes_by_phi(&s->bottom, 0, ring, east);
    for (int i = 0; i < s->grid.n_phi; i++) {
        south[i] *= -gravity;
        east[i] *= -gravity / r;
    }
}

double field_unit(const Setup *s, int field) {
    switch (field) {
    case FIELD_DENSITY:
    case FIELD_SURFACE: return s->units.density;
    case FIELD_VORTICITY:
    case FIELD_DIVERGENCE: return 1 / s->units.time;
    case FIELD_POTENTIAL_VORTICITY: return 1 / (s->units.time * s->units.density);
    case FIELD_STREAMFUNCTION: return s->units.speed * s->units.length;
    case FIELD_P_THETA_THETA:
    case FIELD_P_THETA_PHI:
    case FIELD_P_PHI_PHI: return s->units.density * square(s->units.speed);
    default: return field >= FIELD_NAMED ? 1 : s->units.speed;
    }
}

// A floating stack lies as deep as its weight takes it.
static double top_at_rest(const Setup *s) {
    const Case *c = s->c;
    const Setup *lowest = setup_of_layer(s, c->method.layers - 1);
    double top = lowest->units.density * lowest->mean_bottom;
    FOR_LAYERS(layer, c)
    top += s->stack->depths[layer] * ((layer >= s->layer) - layers_sinking(&c->layers, layer));
    return top;
}

double field_at_rest(const Setup *s, int field) {
    if (field == FIELD_SURFACE && s->stack) return top_at_rest(s);
    if (field == FIELD_P_THETA_THETA || field == FIELD_P_PHI_PHI) return field_unit(s, field);
    return field == FIELD_DENSITY   ? s->units.density
           : field == FIELD_SURFACE ? s->units.density * (1 + s->mean_bottom)
                                    : 0;
}

double excess_under(const Setup *s, double surface, double lift) {
    if (!s->method.coasts) return surface - lift;
    double floor = s->method.precision == PRECISION_SINGLE ? (float)lift - 1.0F : lift - 1;
    return surface <= floor || surface - lift < -1 ? -1 : surface - lift;
}

double sampled_value(const Setup *s, int field, int source, double value, int ring, int column) {
    bool is_height = field == FIELD_SURFACE && s->method.coasts;
    if (field == FIELD_DENSITY && !case_is_shallow(s->c) && s->method.coasts) value = fmax(value, -1);
    if (field != source || is_height) value = excess_under(s, value, lift_at(s, ring, column));
    if (is_height) value += lift_at(s, ring, column);
    return field_at_rest(s, field) + field_unit(s, field) * value;
}
