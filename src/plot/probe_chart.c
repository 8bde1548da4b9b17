#include "plot/probe_chart.h"

#include "input/observed.h"
#include "plot/captions.h"
#include "plot/columns.h"

// The surface, or else the first field that the probes have.
static int chief_probed(const Case *c, int layer) {
    FieldSet probed = c ? case_probed_in(c, layer) : 0;
    return field_in(probed, FIELD_SURFACE) ? FIELD_SURFACE : next_field(probed, -1);
}

// Those within the probe's own times. The legend has the root mean square of their difference from it.
static void add_observations(const RunView *v, const Table *t, int probe, int column, Chart *chart) {
    const char *name = v->c->output.probes.at[probe].name;
    AUTO(observations_release) Observations seen = {0};
    NoticeListener listener = notice_listen(NULL);
    Status status = observations_read(v->c, probe, &seen);
    notice_listen(listener);
    if (status != STATUS_OK) notice(NOTICE_WARNING, "%s", failure_message());
    if (!seen.count || t->rows < 2 || column >= t->names.count) return;
    double last = last_time(t), unit = time_axis(&v->store, last, &(Label){""}), squares = 0, count = 0;
    Series *series = chart_add(chart, label("%s, observed", name), STYLE_DOTS, probe);
    for (int i = 0, row = 1; i < seen.count && seen.times[i] <= last; i++) {
        if (seen.times[i] < table_at(t, 0, COLUMN_TIME)) continue;
        while (table_at(t, row, COLUMN_TIME) < seen.times[i]) row++;
        double before = table_at(t, row - 1, COLUMN_TIME),
               share = (seen.times[i] - before) / (table_at(t, row, COLUMN_TIME) - before),
               error = (1 - share) * table_at(t, row - 1, column) + share * table_at(t, row, column) -
                       seen.values[i];
        series_add(series, seen.times[i] / unit, seen.values[i]);
        if (isfinite(error)) squares += square(error), count++;
    }
    if (count > 0) series->name = label("%s, observed (rms error %.3g)", name, sqrt(squares / count));
}

// A probe in a run or in one of its nests.
typedef struct {
    Path folder;
    const Case *c;
    int probe;
} Gauge;

static Gauge finest_gauge(Gauge own) {
    Gauge finest = own;
    for (const Nest *nest = own.c->nests.at; nest < own.c->nests.at + own.c->nests.count; nest++)
        for (int i = 0; i < nest->c->output.probes.count; i++) {
            if (strcmp(nest->c->output.probes.at[i].name, own.c->output.probes.at[own.probe].name) != 0)
                continue;
            Gauge inner = finest_gauge((Gauge){nest_folder(own.folder.text, nest->name), nest->c, i});
            if (grid_h(inner.c->grid) <= grid_h(finest.c->grid)) finest = inner;
        }
    return finest;
}

// The file has a column for each probe, layer and field.
static Status read_probed(const char *folder, const Case *c, int field, int layer, Table *table) {
    Columns columns = {field_rank(case_probed_in(c, layer), field), 0};
    FOR_LAYERS(other, c) {
        columns.stride += field_count(case_probed_in(c, other));
        if (other < layer) columns.first += field_count(case_probed_in(c, other));
    }
    return table_read_columns(path_in(folder, TABLE_FILES[TABLE_PROBES]).text, columns, table);
}

// It comes from the finest nest that holds it, once that has come as far as the run.
static void add_probe(const RunView *v, const Table *whole, int field, int probe, Chart *chart) {
    Gauge gauge = finest_gauge((Gauge){path_of("%s", v->folder), v->c, probe});
    AUTO(table_release) Table of_nest = {0};
    bool is_nested = gauge.c != v->c &&
                     read_probed(gauge.folder.text, gauge.c, field, 0, &of_nest) == STATUS_OK &&
                     last_time(&of_nest) >= last_time(whole);
    const Table *t = is_nested ? &of_nest : whole;
    int column = COLUMN_STEP + 1 + (is_nested ? gauge.probe : probe);
    add_history(chart, &v->store, t, column, label("%s", v->c->output.probes.at[probe].name),
                probe < SERIES_COLOURS ? STYLE_LINE : STYLE_DASHED, probe);
    if (field == chief_probed(v->c, 0) && !v->store.layer) add_observations(v, t, probe, column, chart);
}

Status probe_chart(const RunView *v, int field, Chart *chart) {
    const Store *s = &v->store;
    int layer = field >= 0 ? store_layer_of(s, field) : s->layer;
    if (field < 0) field = chief_probed(v->c, layer);
    REQUIRE(v->c && field_in(case_probed_in(v->c, layer), field), STATUS_INPUT,
            "a chart of the probes needs the run's " CASE_FILE
            ", and a field other than the stream function");
    AUTO(table_release) Table table = {0};
    TRY(read_probed(v->folder, v->c, field, layer, &table));
    chart->y.name = label_quantity(s, field, ANOMALY_NONE);
    for (int probe = 0; probe < v->c->output.probes.count; probe++) add_probe(v, &table, field, probe, chart);
    return STATUS_OK;
}
