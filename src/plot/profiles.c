#include "plot/profiles.h"

#include "output/table.h"
#include "plot/captions.h"

Status profile_range(RunView *v, Subject subject, Frames frames, Range *range) {
    Range r = EMPTY_RANGE;
    for (int i = 0; i < frames.count; i++) {
        TRY(view_read(v, &v->store, subject.field, frames.indices[i], subject.anomaly, &v->field));
        r = range_joined(r, v->field.range);
    }
    *range = range_with_margins(range_opened(r, false), false);
    return STATUS_OK;
}

static Status add_profile(RunView *v, const Store *s, Subject subject, int frame, Series *series) {
    TRY(view_read(v, s, subject.field, frame, subject.anomaly, &v->field));
    int rings = s->grid.n_theta, first = (int)round(remainder(v->tilt, 2 * PI) / grid_dtheta(s->grid));
    for (int i = first; i < first + rings; i++)
        series_add(series,
                   surface_is_region(s->grid.surface) ? grid_parallel(s->grid, i)
                                                      : grid_theta(s->grid, i) - remainder(v->tilt, 2 * PI),
                   v->field.circle[wrap_index(i, 2 * rings)]);
    return STATUS_OK;
}

static void add_fronts(const RunView *v, int field, Frames frames, Chart *chart) {
    Label name =
        label("%s_rankine_hugoniot", field == FIELD_U_THETA ? "u" : v->store.catalog.of[field].name.text);
    AUTO(table_release) Table t = {0};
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
}

Status profile_chart(RunView *v, Subject subject, Frames frames, Chart *chart) {
    int field = subject.field;
    const Store *s = &v->store;
    *chart = (Chart){frames.count == 1 ? label_frame(s, frames.indices[0]) : label_cut(s->name, 80),
                     {label("θ [rad]%s", v->tilt != 0 ? ", from the flow's own pole" : ""),
                      false,
                      {0, surface_span(s->grid.surface)}},
                     {label_quantity(s, field, subject.anomaly)}};
    if (surface_is_region(s->grid.surface)) chart->x = axis_of_parallels(s);
    bool has_reference = field_in(v->reference.fields, field);
    for (int i = 0; i < frames.count; i++) {
        Label name = frames.count > 1
                         ? label("t = %s", label_time(store_is_in_si(s), s->times[frames.indices[i]]).text)
                         : label("%s", has_reference ? "vlbm" : "");
        TRY(add_profile(v, s, subject, frames.indices[i], chart_add(chart, name, STYLE_LINE, i)));
    }
    for (int i = 0; i < frames.count && has_reference && frames.indices[i] < v->reference.frames; i++)
        TRY(add_profile(v, &v->reference, subject, frames.indices[i],
                        chart_add(chart, label("%s", i ? "" : "reference"), STYLE_EXACT, 0)));
    if (!subject.anomaly) add_fronts(v, field, frames, chart);
    return STATUS_OK;
}
