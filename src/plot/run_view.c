#include "plot/run_view.h"

#include "case/case.h"
#include "output/table.h"
#include "plot/ticks.h"

#include <math.h>
#include <stdlib.h>

Status run_view_open(const char *folder, int pixels, RunView *v) {
    *v = (RunView){folder};
    TRY(run_open_store(folder, &v->store));
    v->field = field_view_new(v->store.grid, 2 * pixels);
    if (file_exists(path_in(folder, REFERENCE_STORE).text))
        store_open(path_in(folder, REFERENCE_STORE).text, &v->reference);
    if (v->reference.grid.n_theta != v->store.grid.n_theta || v->reference.grid.n_phi != v->store.grid.n_phi)
        store_release(&v->reference);
    Case *c = NULL;
    if (case_load(path_in(folder, CASE_FILE).text, NULL, &c) == STATUS_OK) v->tilt = c->initial.tilt;
    case_release(c);
    return store_frame_at(&v->store, NAN, &(int){0});
}

void run_view_release(RunView *v) {
    store_release(&v->store);
    store_release(&v->reference);
    field_view_release(&v->field);
}

Frames frames_spread(const Store *store, int most) {
    Frames frames = {NEW(int, min_int(most, store->frames)), min_int(most, store->frames)};
    for (int i = 0; i < frames.count; i++)
        frames.indices[i] =
            frames.count > 1 ? (int)round((store->frames - 1.0) * i / (frames.count - 1)) : store->frames - 1;
    return frames;
}

static Status widen_range(RunView *v, int field, int frame, Range *range) {
    TRY(field_view_read(&v->field, &v->store, field, frame));
    *range = (Range){fmin(range->low, v->field.range.low), fmax(range->high, v->field.range.high)};
    return STATUS_OK;
}

Status telling_field(RunView *v, int *field) {
    const Store *s = &v->store;
    double spread[FIELD_COUNT] = {0};
    for (int k = 0; k <= FIELD_DIVERGENCE; k++) {
        Range r = {INFINITY, -INFINITY};
        if (field_in(s->fields, k)) TRY(widen_range(v, k, s->frames - 1, &r));
        spread[k] = fmax(0, (r.high - r.low) / (k == FIELD_DENSITY ? fabs(r.high) : 1));
    }
    if (s->grid.n_phi > 1)
        *field = spread[FIELD_VORTICITY] > 0.5 * spread[FIELD_DIVERGENCE] ? FIELD_VORTICITY : FIELD_DENSITY;
    else
        *field = spread[FIELD_U_PHI] > spread[FIELD_U_THETA] ? FIELD_U_PHI
                 : spread[FIELD_DENSITY] > 0.01              ? FIELD_DENSITY
                                                             : FIELD_U_THETA;
    if (!field_in(s->fields, *field)) *field = __builtin_ctzll(s->fields);
    return STATUS_OK;
}

Label label_unit(const char *unit) {
    static const char *const spellings[] = {"m s-1",   "m/s",    "s-1",  "1/s", "m-1 s-1",
                                            "1/(m s)", "m2 s-1", "m²/s", NULL};
    int index = word_index(unit, spellings);
    return *unit ? label(" [%s]", index >= 0 ? spellings[index | 1] : unit) : (Label){""};
}

Label label_quantity(const Store *store, int field) {
    const FieldInfo *info = &store->catalog.of[field];
    return label_cut(path_of("%s%s", info->long_name.text, label_unit(info->unit.text).text).text, 80);
}

enum { BIN_RINGS = 18, BIN_COLUMNS = 36, BINS = BIN_RINGS * BIN_COLUMNS };

// Each bin's share of the field's variation, as a vector to where that lies.
static void bin_variation(const Scene *scene, Vector *bins) {
    Grid grid = scene->grid;
    double mean = 0, area = 0, unit = fmax(scene->range.high - scene->range.low, 1e-300);
    for (int ring = 0; ring < grid.n_theta && !scene->is_signed; ring++) {
        double sine = grid_sin(grid, ring);
        for (int i = 0; i < grid.n_phi; i++) mean += sine * scene->values[(size_t)ring * grid.n_phi + i];
        area += sine * grid.n_phi;
    }
    RingPlaces places = ring_places_new(grid);
    for (int ring = 0; ring < grid.n_theta; ring++) {
        const Place *cells = ring_places_at(&places, ring);
        for (int i = 0; i < grid.n_phi; i++) {
            double weight =
                cells[i].sin_theta *
                square((scene->values[(size_t)ring * grid.n_phi + i] - (area > 0 ? mean / area : 0)) / unit);
            Vector *bin = &bins[ring * BIN_RINGS / grid.n_theta * BIN_COLUMNS + i * BIN_COLUMNS / grid.n_phi],
                   at = place_position(cells[i]);
            *bin = (Vector){bin->x + weight * at.x, bin->y + weight * at.y, bin->z + weight * at.z};
        }
    }
    ring_places_release(&places);
}

static void face_action(Scene *scene) {
    Vector bins[BINS] = {{0}};
    bin_variation(scene, bins);
    double best = 0;
    scene->lat = 20;
    for (int lat = -90; lat <= 90 && scene->grid.n_phi > 1; lat += 5) {
        for (int lon = -175; lon <= 180; lon += 5) {
            Vector eye = place_position(place_at((90 - lat) * PI / 180, lon * PI / 180));
            double seen = 0;
            for (const Vector *bin = bins; bin < bins + BINS; bin++)
                seen += fmax(0, eye.x * bin->x + eye.y * bin->y + eye.z * bin->z);
            // Among views that show as much, the usual one wins.
            seen *= 1 + 0.01 * (eye.x + 0.4 * eye.z);
            if (!(seen > best)) continue;
            best = seen;
            scene->lat = lat;
            scene->lon = lon;
        }
    }
}

// A scale about zero. The extremes of a few early frames, such as a vortex sheet, must not bleach the rest.
static Status signed_range(RunView *v, int field, Frames frames, Range *range) {
    double *tops = NEW(double, frames.count);
    Status status = STATUS_OK;
    for (int i = 0; i < frames.count && status == STATUS_OK; i++) {
        Range r = {0, 0};
        status = widen_range(v, field, frames.indices[i], &r);
        tops[i] = fmax(-r.low, r.high);
    }
    double last = tops[frames.count - 1];
    sort_numbers(tops, frames.count);
    double top = fmin(tops[frames.count - 1], fmax(last, 1.2 * tops[frames.count / 2]));
    *range = (Range){-top, top};
    free(tops);
    return status;
}

Status scene_of(RunView *v, int field, Frames frames, Scene *scene) {
    const Store *s = &v->store;
    bool is_signed = s->catalog.of[field].is_signed;
    Range r = {INFINITY, -INFINITY};
    if (is_signed) TRY(signed_range(v, field, frames, &r));
    for (int i = 0; i < frames.count && !is_signed; i++) TRY(widen_range(v, field, frames.indices[i], &r));
    *scene = (Scene){
        .quantity = label_quantity(s, field), v->field.grid, v->field.values, is_signed, r, VIEW_GLOBE};
    face_action(scene);
    return STATUS_OK;
}

Status profile_range(RunView *v, int field, Frames frames, Range *range) {
    Range r = {INFINITY, -INFINITY};
    for (int i = 0; i < frames.count; i++) TRY(widen_range(v, field, frames.indices[i], &r));
    r = range_opened(r, false);
    *range = (Range){r.low - 0.05 * (r.high - r.low), r.high + 0.05 * (r.high - r.low)};
    return STATUS_OK;
}

static Label title_at(const Store *s, int frame) {
    Date start;
    Label date = {""};
    if (store_start_date(s, &start))
        date = label(" (%s)", label_date(date_at(date_seconds(start, CALENDAR_GREGORIAN) + s->times[frame],
                                                 CALENDAR_GREGORIAN))
                                  .text);
    return label("%s, t = %s%s", label_cut(s->name, *date.text ? 48 : 60).text,
                 label_time(s->model, s->times[frame]).text, date.text);
}

Status scene_show(RunView *v, int field, int frame, Scene *scene) {
    scene->title = title_at(&v->store, frame);
    return field_view_read(&v->field, &v->store, field, frame);
}

static Status add_profile(RunView *v, const Store *s, int field, int frame, Series *series) {
    TRY(field_view_read(&v->field, s, field, frame));
    int rings = s->grid.n_theta, first = (int)round(remainder(v->tilt, 2 * PI) / grid_h(s->grid));
    for (int i = first; i < first + rings; i++)
        series_add(series, grid_theta(s->grid, i) - remainder(v->tilt, 2 * PI),
                   v->field.circle[wrap_index(i, 2 * rings)]);
    return STATUS_OK;
}

static void add_fronts(const RunView *v, int field, Frames frames, Chart *chart) {
    Label name =
        label("%s_rankine_hugoniot", field == FIELD_U_THETA ? "u" : v->store.catalog.of[field].name.text);
    Table t;
    if (table_read(path_in(v->folder, TABLE_FILES[TABLE_FRONT]).text, NULL, 0, &t) != STATUS_OK) return;
    int theta = string_list_find(&t.names, "theta"), column = string_list_find(&t.names, name.text);
    Series *dots = NULL;
    for (int i = 0; i < frames.count && theta >= 0 && column >= 0; i++) {
        for (int row = 0; row < t.rows; row++) {
            if (table_at(&t, row, COLUMN_TIME) != v->store.times[frames.indices[i]]) continue;
            if (!dots) dots = chart_add(chart, label("Rankine-Hugoniot"), STYLE_DOTS, SERIES_GREY);
            series_add(dots, table_at(&t, row, theta), table_at(&t, row, column));
        }
    }
    table_release(&t);
}

Status profile_chart(RunView *v, int field, Frames frames, Chart *chart) {
    const Store *s = &v->store;
    *chart = (Chart){frames.count == 1 ? title_at(s, frames.indices[0]) : label_cut(s->name, 80),
                     {label("θ%s", v->tilt != 0 ? ", from the flow's own pole" : ""), false, {0, PI}},
                     {label_quantity(s, field)}};
    bool has_reference = field_in(v->reference.fields, field);
    for (int i = 0; i < frames.count; i++) {
        Label name = frames.count > 1
                         ? label("t = %s", label_time(s->model, s->times[frames.indices[i]]).text)
                         : label("%s", has_reference ? "vlbm" : "");
        TRY(add_profile(v, s, field, frames.indices[i], chart_add(chart, name, STYLE_LINE, i)));
    }
    for (int i = 0; i < frames.count && has_reference && frames.indices[i] < v->reference.frames; i++)
        TRY(add_profile(v, &v->reference, field, frames.indices[i],
                        chart_add(chart, label("%s", i ? "" : "reference"), STYLE_EXACT, 0)));
    add_fronts(v, field, frames, chart);
    return STATUS_OK;
}
