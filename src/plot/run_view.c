#include "plot/run_view.h"

#include "base/duration.h"
#include "output/table.h"
#include "plot/ground.h"
#include "plot/ticks.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

// A lake's speed stays below this share of its waves'. A flow whose vorticity is below this many times its
// speed over the radius is so broad that only arrows show it.
#define LAKE_FROUDE 2e-3
#define BROAD 4.0

Status run_view_open(const char *folder, int pixels, bool of_means, RunView *v) {
    *v = (RunView){folder};
    REQUIRE(!of_means || folder_exists(path_in(folder, MEANS_STORE).text), STATUS_INPUT,
            "--mean: %s has no " MEANS_STORE "; a run with output.mean_from writes it with each checkpoint",
            folder);
    TRY(run_open_store(of_means ? path_in(folder, MEANS_STORE).text : folder, &v->store));
    v->field = field_view_new(v->store.grid, 2 * pixels);
    if (!of_means && file_exists(path_in(folder, REFERENCE_STORE).text))
        store_open(path_in(folder, REFERENCE_STORE).text, &v->reference);
    if (v->reference.grid.n_theta != v->store.grid.n_theta || v->reference.grid.n_phi != v->store.grid.n_phi)
        store_release(&v->reference);
    NoticeListener listener = notice_listen(NULL);
    if (case_load(path_in(folder, CASE_FILE).text, NULL, &v->c) == STATUS_OK) v->tilt = v->c->initial.tilt;
    notice_listen(listener);
    return store_frame_at(&v->store, NAN, &(int){0});
}

void run_view_release(RunView *v) {
    store_release(&v->store);
    store_release(&v->reference);
    field_view_release(&v->field);
    case_release(v->c);
    free(v->bottom);
}

Frames frames_spread(const Store *store, int most) {
    Frames frames = {NEW(int, min_int(most, store->frames)), min_int(most, store->frames)};
    for (int i = 0; i < frames.count; i++)
        frames.indices[i] =
            frames.count > 1 ? (int)round((store->frames - 1.0) * i / (frames.count - 1)) : store->frames - 1;
    return frames;
}

static double row_mean(const double *row, int count) {
    double sum = 0;
    for (int i = 0; i < count; i++) sum += (row[i] - row[0]) / count;
    return row[0] + sum;
}

static double area_mean(Grid grid, const double *values) {
    double *weights = grid_weights(grid), sum = 0;
    for (int ring = 0; ring < grid.n_theta; ring++)
        sum += weights[ring] / 2 * (row_mean(values + (size_t)ring * grid.n_phi, grid.n_phi) - *values);
    free(weights);
    return *values + sum;
}

// At rest the surface is level, at the frame's own mean, and a tracer is mixed.
static Status find_rest(RunView *v, const Store *s, int field, int frame, const FieldView *now,
                        double *rest) {
    Grid grid = now->grid;
    bool needs_depth =
        field == FIELD_POTENTIAL_VORTICITY || (field == FIELD_DENSITY && s->model == MODEL_SHALLOW_WATER);
    double level =
        field == FIELD_DENSITY || field == FIELD_SURFACE || (field >= FIELD_NAMED && field < FIELD_VARIANCE)
            ? area_mean(grid, now->values)
            : 0;
    if (needs_depth && !v->bottom) TRY(ground_of(v->folder, NULL, grid, &v->bottom));
    if (field == FIELD_POTENTIAL_VORTICITY) {
        int height = field_in(v->store.fields, FIELD_SURFACE) ? FIELD_SURFACE : FIELD_DENSITY;
        REQUIRE(field_in(v->store.fields, height), STATUS_INPUT,
                "--anomaly: the state of rest needs the field h or surface_height");
        FieldView other = field_view_like(now, s->grid);
        Status status = field_view_read(&other, &v->store, height, frame);
        level = area_mean(grid, other.values) - (height == FIELD_SURFACE ? area_mean(grid, v->bottom) : 0);
        field_view_release(&other);
        TRY(status);
    }
    if (needs_depth) level += area_mean(grid, v->bottom);
    for (size_t i = 0; i < (size_t)grid_cells(grid); i++) {
        rest[i] = level - (needs_depth ? v->bottom[i] : 0);
        if (field != FIELD_POTENTIAL_VORTICITY) continue;
        Place place =
            place_at(grid_theta(grid, (int)(i / grid.n_phi)), grid_phi(grid, (int)(i % grid.n_phi)));
        rest[i] = coriolis_parameter(v->c->rotation, case_axis(v->c), place) / rest[i];
    }
    return STATUS_OK;
}

Status view_read(RunView *v, const Store *s, int field, int frame, int anomaly, FieldView *into) {
    TRY(field_view_read(into, s, field, frame));
    if (anomaly == ANOMALY_NONE) return STATUS_OK;
    size_t n = (size_t)into->grid.n_phi, cells = (size_t)grid_cells(into->grid);
    double *usual = NEW(double, cells);
    for (size_t i = 0; i < cells && anomaly == ANOMALY_ZONAL; i++)
        usual[i] = i % n ? usual[i - 1] : row_mean(into->values + i, (int)n);
    Status status = anomaly == ANOMALY_REST ? find_rest(v, s, field, frame, into, usual) : STATUS_OK;
    field_view_subtract(into, s, field, usual);
    free(usual);
    return status;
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
    Range r = is_usual ? usual_range(v->field.grid, v->field.values, v->field.range) : v->field.range;
    *top = fmax(-r.low, r.high);
    return STATUS_OK;
}

Status telling_subject(RunView *v, Subject *subject) {
    const Store *s = &v->store;
    const Case *c = v->c;
    *subject = (Subject){.view = s->grid.n_phi == 1 ? VIEW_PROFILE : VIEW_GLOBE};
    TRY(telling_field(v, &subject->field));
    if (!c || s->grid.n_phi == 1) return STATUS_OK;
    int height = field_in(s->fields, FIELD_SURFACE) ? FIELD_SURFACE : FIELD_DENSITY,
        tracer = next_field(s->fields, FIELD_NAMED - 1);
    double depth, wind, vorticity;
    TRY(find_top(v, FIELD_DENSITY, false, &depth));
    TRY(find_top(v, FIELD_U_PHI, true, &wind));
    TRY(find_top(v, FIELD_VORTICITY, false, &vorticity));
    bool has_bottom = !formula_is_zero(c->formulas, c->topography),
         has_wind = (s->fields & FIELDS_OF_VELOCITY) == FIELDS_OF_VELOCITY;
    // A lake with waves has its vorticity at the shores, so it is known by its speed.
    bool is_lake = has_bottom && wind <= LAKE_FROUDE * sqrt(c->gravity * depth) &&
                   (wind > 0 || !field_in(s->fields, FIELD_VORTICITY));
    if (has_bottom) subject->coasts = "";
    if (tracer < FIELD_VARIANCE)
        *subject = (Subject){tracer, VIEW_GLOBE};
    else if (field_in(s->fields, height) && is_lake)
        *subject = (Subject){height, VIEW_GLOBE, ANOMALY_REST, .coasts = ""};
    else if (field_in(s->fields, height) && case_has_force(c, FORCE_SOURCE, FORCE_DRAG))
        *subject = (Subject){height, VIEW_MAP, ANOMALY_REST, has_wind, .coasts = subject->coasts};
    else if (has_wind && c->forcing.stirring.rate > 0 && c->rotation != 0)
        subject->field = FIELD_U_PHI; // the jets
    else
        subject->has_arrows =
            has_wind && subject->field == FIELD_VORTICITY && vorticity * s->radius < BROAD * wind;
    return STATUS_OK;
}

Label label_unit(const char *unit) {
    static const char *const spellings[] = {"m s-1",     "m/s",    "s-1",     "1/s",  "m-1 s-1",
                                            "1/(m s)",   "m2 s-1", "m²/s",    "m^2",  "m²",
                                            "(m s-1)^2", "m²/s²",  "(s-1)^2", "1/s²", NULL};
    int index = word_index(unit, spellings);
    return *unit ? label(" [%s]", index >= 0 ? spellings[index | 1] : unit) : (Label){""};
}

Label label_quantity(const Store *store, int field, int anomaly) {
    const FieldInfo *info = &store->catalog.of[field];
    const char *less = anomaly == ANOMALY_REST    ? " above rest"
                       : anomaly == ANOMALY_ZONAL ? " less its zonal mean"
                                                  : "";
    return label_cut(path_of("%s%s%s", info->long_name.text, less, label_unit(info->unit.text).text).text,
                     80);
}

double time_axis(const Store *s, double last, Label *name) {
    double unit = s->model != MODEL_SHALLOW_WATER || last < HOUR / 10 ? 1 : last > 2 * DAY ? DAY : HOUR;
    *name = label("time%s", s->model != MODEL_SHALLOW_WATER ? ""
                            : unit == 1                     ? " [s]"
                            : unit == HOUR                  ? " [hours]"
                                                            : " [days]");
    return unit;
}

Status profile_range(RunView *v, Subject subject, Frames frames, Range *range) {
    Range r = {INFINITY, -INFINITY};
    for (int i = 0; i < frames.count; i++) {
        TRY(view_read(v, &v->store, subject.field, frames.indices[i], subject.anomaly, &v->field));
        r = (Range){fmin(r.low, v->field.range.low), fmax(r.high, v->field.range.high)};
    }
    r = range_opened(r, false);
    *range = (Range){r.low - 0.05 * (r.high - r.low), r.high + 0.05 * (r.high - r.low)};
    return STATUS_OK;
}

Label label_frame(const Store *s, int frame) {
    Date start;
    Label time = label_time(s->model, s->times[frame]), when = label("t = %s", time.text);
    double from = json_number(s->attributes, "mean_from", NAN);
    if (!isnan(from))
        when = label("mean from %s to %s", label_time(s->model, from).text, time.text);
    else if (store_start_date(s, &start))
        when = label(
            "%s (%s)", when.text,
            label_date(date_at(date_seconds(start, CALENDAR_GREGORIAN) + s->times[frame], CALENDAR_GREGORIAN))
                .text);
    return label("%s, %s", label_cut(s->name, (size_t)min_int(60, 90 - (int)strlen(when.text))).text,
                 when.text);
}

static Status add_profile(RunView *v, const Store *s, Subject subject, int frame, Series *series) {
    TRY(view_read(v, s, subject.field, frame, subject.anomaly, &v->field));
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

Status profile_chart(RunView *v, Subject subject, Frames frames, Chart *chart) {
    int field = subject.field;
    const Store *s = &v->store;
    *chart = (Chart){frames.count == 1 ? label_frame(s, frames.indices[0]) : label_cut(s->name, 80),
                     {label("θ [rad]%s", v->tilt != 0 ? ", from the flow's own pole" : ""), false, {0, PI}},
                     {label_quantity(s, field, subject.anomaly)}};
    bool has_reference = field_in(v->reference.fields, field);
    for (int i = 0; i < frames.count; i++) {
        Label name = frames.count > 1
                         ? label("t = %s", label_time(s->model, s->times[frames.indices[i]]).text)
                         : label("%s", has_reference ? "vlbm" : "");
        TRY(add_profile(v, s, subject, frames.indices[i], chart_add(chart, name, STYLE_LINE, i)));
    }
    for (int i = 0; i < frames.count && has_reference && frames.indices[i] < v->reference.frames; i++)
        TRY(add_profile(v, &v->reference, subject, frames.indices[i],
                        chart_add(chart, label("%s", i ? "" : "reference"), STYLE_EXACT, 0)));
    if (!subject.anomaly) add_fronts(v, field, frames, chart);
    return STATUS_OK;
}
