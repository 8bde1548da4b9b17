#include "start/land.h"

#include "base/team.h"

// A floor is rough if this share of its cells, along a ring or a meridian, are twice or half as deep as both
// their neighbours. The high order makes energy over such a floor, though not at a lone cliff.
#define ROUGH_SHARE 0.1
enum { SAMPLED_TIMES = 16 };

#define FOR_OWN_CELLS(i, s) for (size_t i = 0; (i) < (size_t)(s)->band.count * (s)->grid.n_phi; (i)++)

static const double *depths_of(const Setup *s, const Planes *flow) {
    return planes_row(flow, FLOW_DENSITY, s->band.first);
}

static bool is_spike(double before, double own, double after) {
    return own > 2 * fmax(before, after) || 2 * own < fmin(before, after);
}

// Judges the floor by the depths at rest under a surface at this level.
static bool has_rough_floor(const Setup *s, double mean_depth) {
    AUTO(planes_release) Planes depth = planes_new(s->grid, s->band, 1);
    AUTO(flow_formula_release) FlowFormula bottom = setup_formula(s, s->c->topography, NULL);
    AUTO(ring_places_release) RingPlaces places = ring_places_new(s->grid);
    int n = s->grid.n_phi;
    for (int ring = depth.held.first; ring < band_end(depth.held); ring++) {
        const Place *cells = ring_places_at(&places, ring);
        for (int i = 0; i < n; i++) planes_row(&depth, 0, ring)[i] = flow_formula_at(&bottom, cells[i]).rho;
    }
    double level = mean_depth + mean_of_plane(s, &depth, 0), spikes = 0;
    for (int ring = max_int(1, s->band.first); ring < min_int(band_end(s->band), s->grid.n_theta - 1);
         ring++) {
        const double *b = planes_row(&depth, 0, ring);
        for (int i = 0; i < n; i++)
            spikes +=
                is_spike(level - b[i - n], level - b[i], level - b[i + n]) +
                is_spike(level - b[wrap_index(i - 1, n)], level - b[i], level - b[wrap_index(i + 1, n)]);
    }
    team_sum(&spikes, 1);
    return spikes > ROUGH_SHARE * grid_cells(s->grid) * (n > 1 ? 2 : 1);
}

// The mean over the wet cells, or NaN if there are none.
static double mean_where_wet(const Setup *s, const Planes *flow, const Planes *of) {
    AUTO(planes_release) Planes wet = planes_new(s->grid, s->band, 2);
    FOR_OWN_CELLS(i, s) {
        if (!(depths_of(s, flow)[i] > 0)) continue;
        planes_row(&wet, 0, s->band.first)[i] = 1;
        planes_row(&wet, 1, s->band.first)[i] = planes_row(of, 0, s->band.first)[i];
    }
    return mean_of_plane(s, &wet, 1) / mean_of_plane(s, &wet, 0);
}

// The most that the source would bring to a dry cell by the end, at some time's rate.
static double depth_of_rain(const Setup *s) {
    AUTO(flow_formula_release) FlowFormula source = setup_formula(s, s->c->forcing.source, NULL);
    AUTO(ring_places_release) RingPlaces places = ring_places_new(s->grid);
    double most = 0;
    for (int ring = s->band.first; ring < band_end(s->band); ring++) {
        const Place *cells = ring_places_at(&places, ring);
        for (int i = 0; i < SAMPLED_TIMES * s->grid.n_phi; i++) {
            flow_formula_set_time(&source, s->c->end * (i % SAMPLED_TIMES) / SAMPLED_TIMES);
            double depth = s->c->end * flow_formula_at(&source, cells[i / SAMPLED_TIMES]).rho;
            if (isfinite(depth)) most = fmax(most, depth);
        }
    }
    team_max(&most, 1);
    return most;
}

static Status choose_coasts(Setup *s, double least, double mean) {
    const Case *c = s->c;
    const char *obstacle = case_obstacle_to_coasts(c), *depth = c->fields.of[FIELD_DENSITY].long_name.text;
    s->shores.has_land = !(least >= THIN_DEPTH * mean && least > 0);
    s->shores.has_coasts = c->method.coasts || (c->chooses_coasts && !obstacle && s->shores.has_land);
    if (!s->shores.has_coasts && c->chooses_coasts && !obstacle && case_has_bottom(c))
        s->shores.has_coasts = method_has_moments(&s->method) && has_rough_floor(s, mean);
    REQUIRE(least > 0 || s->shores.has_coasts, STATUS_INPUT,
            "initial: the %s is 0 in places, and must be positive unless method.coasts is true%s", depth,
            obstacle ? label(", which excludes %s", obstacle).text : "");
    return STATUS_OK;
}

Status land_survey(Setup *s, const Planes *flow, double *mean_density) {
    double thinnest = -INFINITY;
    FOR_OWN_CELLS(i, s) thinnest = fmax(thinnest, -depths_of(s, flow)[i]);
    team_max(&thinnest, 1);
    // The mean goes by the weights of the method, which a first mean chooses.
    double first = mean_of_plane(s, flow, FLOW_DENSITY);
    setup_choose_method(s, first);
    TRY(choose_coasts(s, -thinnest, first));
    setup_choose_method(s, first);
    *mean_density = thinnest < 0 ? mean_of_plane(s, flow, FLOW_DENSITY)
                    : first > 0  ? mean_where_wet(s, flow, flow)
                                 : depth_of_rain(s);
    REQUIRE(
        *mean_density > 0, STATUS_INPUT,
        "initial: the %s is 0 everywhere; it must be positive somewhere, unless forcing.source brings some",
        s->c->fields.of[FIELD_DENSITY].long_name.text);
    return STATUS_OK;
}

double land_mean_bottom(const Setup *s, const Planes *flow) {
    double mean = s->shores.has_land ? mean_where_wet(s, flow, &s->bottom) : NAN;
    return isnan(mean) ? mean_of_plane(s, &s->bottom, 0) : mean;
}

void land_stop_dry_cells(const Setup *s, Planes *flow) {
    FOR_OWN_CELLS(i, s) {
        if (is_dry(s, depths_of(s, flow)[i]))
            planes_row(flow, FLOW_U_THETA, s->band.first)[i] =
                planes_row(flow, FLOW_U_PHI, s->band.first)[i] = 0;
    }
}
