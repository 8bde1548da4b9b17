#include "plot/subject.h"

// A lake's speed stays below this share of its waves'. A flow whose vorticity is below this many times its
// speed over the radius is so broad that only arrows show it.
#define LAKE_FROUDE 2e-3
#define BROAD 4.0

// A region is a map, unless it lies about one pole.
static int usual_view(const Store *s) {
    int poles = surface_edges_of(s->grid.surface, EDGE_POLE);
    if (s->grid.n_phi == 1) return VIEW_PROFILE;
    if (!surface_is_region(s->grid.surface) || poles == (1 << NORTH_EDGE | 1 << SOUTH_EDGE))
        return VIEW_GLOBE;
    return !poles ? VIEW_MAP : poles == 1 << NORTH_EDGE ? VIEW_NORTH : VIEW_SOUTH;
}

Subject plain_subject(const Store *s, int field) {
    return (Subject){field, usual_view(s)};
}

Palette subject_palette(const Store *s, Subject subject) {
    return palette_for(subject.palette,
                       !subject.is_log && (subject.anomaly || s->catalog.of[subject.field].is_signed));
}

// The depth may be there only to tell land from water.
static int telling_extreme(const Store *s) {
    int field = next_field(s->fields, FIELD_DENSITY);
    return field_in(s->fields, FIELD_VARIANCE + FIELD_DENSITY) || field == FIELD_COUNT ? FIELD_DENSITY
                                                                                       : field;
}

// The surface's first, or else the first of all.
static int telling_amplitude(const Store *s) {
    FOR_FIELDS(field, s->fields)
        if (strstr(s->catalog.of[field].name.text, "surface_height_") == s->catalog.of[field].name.text)
            return field;
    return FIELD_NAMED;
}

Subject harmonic_subject(const Store *s, int field) {
    Subject own = plain_subject(s, field);
    if (own.view != VIEW_PROFILE) own.view = VIEW_MAP;
    own.contours = field + 1;
    own.has_contours =
        own.view == VIEW_MAP && field_in(s->fields, own.contours) && s->catalog.of[own.contours].is_phase;
    return own;
}

static Status telling_field(RunView *v, int *field) {
    const Store *s = &v->store;
    double spread[FIELD_DIVERGENCE + 1] = {0};
    for (int k = 0; k < COUNT(spread); k++) {
        if (!field_in(s->fields, k)) continue;
        TRY(field_view_read(&v->field, s, k, s->frames - 1));
        Range r = v->field.range;
        spread[k] = fmax(0, (r.high - r.low) / (k == FIELD_DENSITY ? fabs(r.high) : 1));
    }
    if (s->grid.n_phi > 1)
        *field = spread[FIELD_VORTICITY] > 0.5 * spread[FIELD_DIVERGENCE] ? FIELD_VORTICITY : FIELD_DENSITY;
    else
        *field = spread[FIELD_U_PHI] > spread[FIELD_U_THETA] ? FIELD_U_PHI
                 : spread[FIELD_DENSITY] > 0.01              ? FIELD_DENSITY
                                                             : FIELD_U_THETA;
    if (!field_in(s->fields, *field)) *field = next_field(s->fields, -1);
    return STATUS_OK;
}

// The largest size of a field in the last frame; 0 if the run lacks it.
static Status find_top(RunView *v, int field, bool is_usual, double *top) {
    *top = 0;
    if (!field_in(v->store.fields, field)) return STATUS_OK;
    TRY(field_view_read(&v->field, &v->store, field, v->store.frames - 1));
    *top = range_size(is_usual ? field_view_usual(&v->field) : v->field.range);
    return STATUS_OK;
}

Status telling_subject(RunView *v, Subject *subject) {
    const Store *s = &v->store;
    const Case *c = v->c;
    *subject = plain_subject(s, 0);
    if (!isnan(store_extremes_from(s))) {
        subject->field = telling_extreme(s);
        return STATUS_OK;
    }
    if (!isnan(store_harmonics_from(s))) {
        *subject = harmonic_subject(s, telling_amplitude(s));
        return STATUS_OK;
    }
    TRY(telling_field(v, &subject->field));
    if (!c || s->grid.n_phi == 1) return STATUS_OK;
    int height = field_in(s->fields, FIELD_SURFACE) ? FIELD_SURFACE : FIELD_DENSITY,
        tracer = next_field(s->fields & case_tracer_fields(c), FIELD_NAMED - 1);
    double depth, wind, vorticity;
    TRY(find_top(v, FIELD_DENSITY, false, &depth));
    TRY(find_top(v, FIELD_U_PHI, true, &wind));
    TRY(find_top(v, FIELD_VORTICITY, false, &vorticity));
    bool has_bottom = !formula_is_zero(c->formulas, c->topography),
         has_wind = (s->fields & FIELDS_OF_VELOCITY) == FIELDS_OF_VELOCITY;
    // A lake with waves has its vorticity at the shores, so it is known by its speed.
    bool is_lake = (has_bottom && wind <= LAKE_FROUDE * sqrt(c->gravity * depth) &&
                    (wind > 0 || !field_in(s->fields, FIELD_VORTICITY))) ||
                   (case_has_open_edges(c) && field_in(s->fields, FIELD_SURFACE));
    if (has_bottom && !store_has_land(s)) subject->coasts = "";
    bool is_driven = case_has_force(c, 0, ALONG_COUNT);
    if (tracer < FIELD_VARIANCE)
        *subject = (Subject){tracer, usual_view(s)};
    else if (field_in(s->fields, height) && is_lake)
        *subject = (Subject){height, c->forcing.potential ? VIEW_MAP : usual_view(s), ANOMALY_REST,
                             has_wind && is_driven && store_has_land(s), .coasts = subject->coasts};
    else if (store_has_land(s) && !is_driven && c->forcing.stirring.rate == 0)
        subject->field = FIELD_DENSITY; // a flood
    else if (field_in(s->fields, height) && case_has_force(c, FORCE_SOURCE, FORCE_DRAG) &&
             !c->layers.exchange)
        *subject = (Subject){height, VIEW_MAP, ANOMALY_REST, has_wind, .coasts = subject->coasts};
    else if (has_wind && c->forcing.stirring.rate > 0 && c->rotation != 0)
        subject->field = FIELD_U_PHI; // the jets
    else
        subject->has_arrows =
            has_wind && subject->field == FIELD_VORTICITY && vorticity * s->radius < BROAD * wind;
    return STATUS_OK;
}

Subject second_subject(const Store *s, Subject first) {
    int field = first.field == FIELD_U_PHI                                     ? FIELD_VORTICITY
                : first.field != FIELD_DENSITY && first.field != FIELD_SURFACE ? FIELD_DENSITY
                : s->grid.n_phi == 1                                           ? FIELD_U_THETA
                : first.anomaly                                                ? FIELD_U_PHI
                                                                               : FIELD_DIVERGENCE;
    if (field == FIELD_DENSITY && field_in(s->fields, FIELD_SURFACE)) field = FIELD_SURFACE;
    int view = first.view == VIEW_GLOBE ? VIEW_MAP : first.view == VIEW_MAP ? VIEW_GLOBE : VIEW_PROFILE;
    if (surface_is_region(s->grid.surface)) view = usual_view(s);
    if (field_in(s->fields, field) && (!first.anomaly || first.has_arrows))
        return (Subject){field, view, .coasts = first.coasts};
    first.view = view;
    return first;
}
