#include "plot/run_charts.h"

#include "plot/captions.h"
#include "plot/columns.h"
#include "plot/probe_chart.h"

typedef struct {
    const RunView *view;
    Table table;
    Frames frames;
    Chart *chart;
    int field;
    bool is_of_layer;
} Drawing;

static Series *add_column(Drawing *d, const char *column_name, Label name, int style, int colour) {
    return add_history(d->chart, &d->view->store, &d->table, string_list_find(&d->table.names, column_name),
                       name, style, colour);
}

static Label column_in_layer(const Store *s, const char *name) {
    return s->catalog.layers ? label("%s_%d", name, s->layer + 1) : label("%s", name);
}

static void chart_budget(Drawing *d) {
    static const char *const columns[] = {"kinetic_energy", "potential_energy", "forcing_work", "drag_loss",
                                          "viscous_loss",   "numerical_loss",   "source_gain"};
    d->chart->y.name = label("energy%s", unit_of_column(&d->view->store, "energy").text);
    for (int i = 0; i < COUNT(columns); i++) {
        Series *series = add_column(d, columns[i], spaced(columns[i]), STYLE_LINE, i);
        bool is_absent = !series->count || series->points[series->count - 1].y == 0;
        if (is_absent) *series = (Series){.points = series->points};
    }
}

// Each mode on a scale of its own, or the first would hide the rest.
static void chart_modes(Drawing *d) {
    enum { MOST_MODES = 4 };
    const StringList *names = &d->table.names;
    d->chart->y.name = label("amplitude over its largest");
    for (int k = 0, column = COLUMN_STEP + 1; k < MOST_MODES && column + 1 < names->count; k++, column += 2) {
        double top = 1e-300;
        for (int row = 0; row < d->table.rows; row++)
            top = fmax(top, fabs(table_at(&d->table, row, column + 1)));
        bool is_last = k == MOST_MODES - 1 || column + 3 >= names->count;
        for (int exact = 0; exact < 2; exact++) {
            Label name = label("%s", !exact ? names->items[column] : is_last ? "exact" : "");
            Series *series =
                add_column(d, names->items[column + exact], name, exact ? STYLE_EXACT : STYLE_LINE, k);
            for (int i = 0; i < series->count; i++) series->points[i].y /= top;
        }
    }
}

static void chart_front(Drawing *d) {
    const char *rho = d->view->store.catalog.of[FIELD_DENSITY].name.text;
    d->chart->y.name =
        label("%s behind the front", label_quantity(&d->view->store, FIELD_DENSITY, ANOMALY_NONE).text);
    add_column(d, label("%s_behind", rho).text, label("vlbm"), STYLE_DOTS, 0);
    add_column(d, label("%s_rankine_hugoniot", rho).text, label("Rankine-Hugoniot"), STYLE_EXACT, 0);
}

// A curve for one of the frames, from a table with many rows to each.
static void add_frame(Drawing *d, int i, const char *x_name, const char *y_name, const char *note,
                      int style) {
    const Table *t = &d->table;
    const Store *s = &d->view->store;
    double time = s->times[d->frames.indices[i]];
    int x = string_list_find(&t->names, x_name),
        y = string_list_find(&t->names, column_in_layer(s, y_name).text);
    Series *series =
        chart_add(d->chart, label("t = %s%s", label_time(store_is_in_si(s), time).text, note), style, i);
    for (int row = 0; row < t->rows && x >= 0 && y >= 0; row++)
        if (table_at(t, row, COLUMN_TIME) == time)
            series_add(series, table_at(t, row, x), table_at(t, row, y));
}

static Label of_layer(const Store *s) {
    return s->catalog.layers ? label(" of layer %d", s->layer + 1) : (Label){""};
}

static void chart_spectrum(Drawing *d) {
    Chart *c = d->chart;
    for (int i = 0; i < d->frames.count; i++) add_frame(d, i, "degree", "rotational", "", STYLE_LINE);
    add_frame(d, d->frames.count - 1, "degree", "divergent", ", divergent", STYLE_DASHED);
    if (d->view->store.grid.n_phi > 1 &&
        string_list_find(&d->table.names, column_in_layer(&d->view->store, "zonal").text) >= 0)
        add_frame(d, d->frames.count - 1, "degree", "zonal", ", zonal", STYLE_DOTS);
    Range r = {INFINITY, 0};
    for (const Series *s = c->series; s < c->series + c->count; s++)
        for (int i = 0; i < s->count; i++) r = range_with(r, s->points[i].y);
    // A symmetric flow leaves every other degree empty.
    for (Series *s = c->series; s < c->series + c->count; s++) {
        int kept = 0;
        for (int i = 0; i < s->count; i++)
            if (s->points[i].y > 1e-22 * r.high) s->points[kept++] = s->points[i];
        s->count = kept;
    }
    c->x = (ChartAxis){label("degree l"), true};
    // Round-off would take most of the axis.
    c->y = (ChartAxis){label("rotational kinetic energy%s%s", of_layer(&d->view->store).text,
                             unit_of_column(&d->view->store, "energy").text),
                       true,
                       {fmax(r.low / 2, 1e-10 * r.high), 3 * r.high}};
}

static void chart_flux_of(Drawing *d, const char *quantity, const char *unit) {
    for (int i = 0; i < d->frames.count; i++)
        add_frame(d, i, "degree", label("%s_flux", quantity).text, "", STYLE_LINE);
    d->chart->x = (ChartAxis){label("degree l"), true};
    d->chart->y.name = label("%s flux%s to higher degrees%s", quantity, of_layer(&d->view->store).text,
                             label_unit(store_is_in_si(&d->view->store) ? unit : "").text);
}

static void chart_flux(Drawing *d) {
    chart_flux_of(d, "energy", d->view->store.catalog.layers ? "W" : "m⁵/s³");
}

static void chart_enstrophy_flux(Drawing *d) {
    chart_flux_of(d, "enstrophy", "m³/s³");
}

static void label_zonal_mean(Drawing *d, int field) {
    d->chart->x = axis_of_parallels(&d->view->store);
    d->chart->y.name =
        label("zonal mean of the %s", label_quantity(&d->view->store, field, ANOMALY_NONE).text);
}

static void chart_zonal_mean(Drawing *d) {
    const char *across = d->view->store.is_flat                               ? "y"
                         : surface_has_latitudes(d->view->store.grid.surface) ? "lat"
                                                                              : "theta";
    for (int i = 0; i < d->frames.count; i++) add_frame(d, i, across, "u_phi", "", STYLE_LINE);
    label_zonal_mean(d, FIELD_U_PHI);
}

static Status add_ring_means(const Store *s, int field, int frame, Series *series) {
    AUTO_FREE double *values = NEW(double, (size_t)s->chunk_rings * s->grid.n_phi);
    for (int ring = 0; ring < s->grid.n_theta; ring++) {
        if (ring % s->chunk_rings == 0)
            TRY(store_read(s, field, frame, (Band){ring, min_int(s->chunk_rings, s->grid.n_theta - ring)},
                           values));
        double sum = 0;
        for (int i = 0; i < s->grid.n_phi; i++)
            sum += values[(size_t)(ring % s->chunk_rings) * s->grid.n_phi + i];
        series_add(series,
                   (surface_has_latitudes(s->grid.surface) || s->is_flat ? grid_parallel
                                                                         : grid_theta)(s->grid, ring),
                   sum / s->grid.n_phi);
    }
    return STATUS_OK;
}

// The table has only the wind and the density, and no time means.
static Status chart_stored_zonal_mean(Drawing *d) {
    const Store *s = &d->view->store;
    if (d->field < 0) d->field = FIELD_U_PHI;
    if (!field_in(s->fields, d->field))
        return store_refuse_field(s, catalog_name(&s->catalog, d->field, s->layer).text);
    for (int i = 0; i < d->frames.count; i++) {
        Label when = label("t = %s", label_time(store_is_in_si(s), s->times[d->frames.indices[i]]).text);
        TRY(add_ring_means(
            s, d->field, d->frames.indices[i],
            chart_add(d->chart, isnan(store_mean_from(s)) ? when : label("time mean"), STYLE_LINE, i)));
    }
    label_zonal_mean(d, d->field);
    return STATUS_OK;
}

// Along the line of velocities through 0 that has this direction, from the south.
static void add_cut(Drawing *d, int column, double direction, Series *series) {
    enum { SPEED = COLUMN_STEP + 1, DIRECTION };
    const Table *t = &d->table;
    double time = d->view->store.times[d->frames.indices[d->frames.count - 1]];
    for (int i = -t->rows; i < t->rows; i++) {
        int row = i < 0 ? -1 - i : i;
        if (table_at(t, row, COLUMN_TIME) == time &&
            fabs(table_at(t, row, DIRECTION) - direction - (i < 0) * PI) < 1e-9)
            series_add(series, (i < 0 ? -1 : 1) * table_at(t, row, SPEED), table_at(t, row, column));
    }
}

static void chart_distribution(Drawing *d) {
    enum { FIRST_PROBE = COLUMN_STEP + 3 };
    const Store *s = &d->view->store;
    d->chart->x.name = label("velocity of the particles");
    d->chart->y.name = label("distribution f at t = %s",
                             label_time(false, s->times[d->frames.indices[d->frames.count - 1]]).text);
    for (int probe = 0; probe < SERIES_COLOURS && FIRST_PROBE + probe < d->table.names.count; probe++) {
        const char *name = d->table.names.items[FIRST_PROBE + probe];
        for (int east = 0; east < 2; east++)
            add_cut(d, FIRST_PROBE + probe, east * PI / 2,
                    chart_add(d->chart,
                              label("%.*s, %s", (int)strlen(name) - 2, name, east ? "eastward" : "southward"),
                              east ? STYLE_DASHED : STYLE_LINE, probe));
    }
}

static const struct {
    const char *name;
    int table;
    void (*fill)(Drawing *d);
    bool has_chief_line; // its first, which can stand for a run among others
    const char *column;  // that it needs, and that older runs lack
} CHARTS[] = {
    {PROBES, TABLE_PROBES, NULL, true},
    {"modes", TABLE_MODES, chart_modes},
    {"front", TABLE_FRONT, chart_front},
    {"budget", TABLE_DIAGNOSTICS, chart_budget},
    {"spectrum", TABLE_SPECTRA, chart_spectrum, true},
    {"flux", TABLE_SPECTRA, chart_flux, true, "energy_flux"},
    {"enstrophy-flux", TABLE_SPECTRA, chart_enstrophy_flux, true, "enstrophy_flux"},
    {ZONAL_MEAN, TABLE_ZONAL_MEANS, chart_zonal_mean, true},
    {"distribution", TABLE_DISTRIBUTION, chart_distribution, true},
};

bool run_chart_has_chief_line(const char *name) {
    for (int i = 0; i < COUNT(CHARTS); i++)
        if (strcmp(name, CHARTS[i].name) == 0) return CHARTS[i].has_chief_line;
    return !is_diagram(name);
}

static Path table_path(const RunView *v, int table) {
    return path_in(v->folder, TABLE_FILES[table]);
}

static void add_column_names(const RunView *v, int table, StringList *names) {
    AUTO(table_release) Table t = {0};
    if (table_read(table_path(v, table).text, &(double){NAN}, 1, &t) != STATUS_OK) return;
    for (int i = COLUMN_STEP + 1; i < t.names.count; i++)
        if (!has_ending(t.names.items[i], "_exact")) string_list_add(names, t.names.items[i]);
}

static bool has_chart(const RunView *v, int chart) {
    if (!CHARTS[chart].column) return file_exists(table_path(v, CHARTS[chart].table).text);
    AUTO(string_list_release) StringList columns = {0};
    add_column_names(v, CHARTS[chart].table, &columns);
    bool has_column = string_list_find(&columns, column_in_layer(&v->store, CHARTS[chart].column).text) >= 0;
    return has_column && v->store.grid.n_phi > 1;
}

StringList run_chart_names(const RunView *v, bool all_columns) {
    static const char *const chief[] = {"kinetic_energy", "enstrophy", "mass",
                                        "max_speed",      "energy",    "potential_enstrophy"};
    StringList names = {0};
    for (int i = 0; i < COUNT(CHARTS); i++)
        if (has_chart(v, i) && (all_columns || CHARTS[i].fill != chart_enstrophy_flux))
            string_list_add(&names, CHARTS[i].name);
    for (int i = 0; !all_columns && i < COUNT(chief) - (v->store.model == MODEL_SHALLOW_WATER ? 0 : 2); i++)
        string_list_add(&names, chief[i]);
    for (int k = 0; !all_columns && v->c && k < v->c->method.tracers; k++)
        string_list_add(&names, label("%s_mass", v->c->tracers[k].name).text);
    for (int k = 0; !all_columns && v->c && k < v->c->output.integrals.count; k++)
        string_list_add(&names, formula_follows_layer(v->c->formulas, v->c->output.integrals.at[k].formula)
                                    ? column_in_layer(&v->store, v->c->output.integrals.at[k].name).text
                                    : v->c->output.integrals.at[k].name);
    if (all_columns) string_list_add(&names, HOVMOLLER);
    if (all_columns) string_list_add(&names, ZONAL_TIME);
    for (int table = TABLE_DIAGNOSTICS; all_columns && table <= TABLE_MODES; table++)
        add_column_names(v, table, &names);
    return names;
}

static const Output *integral_named(const Case *c, const char *name) {
    for (int k = 0; c && k < c->output.integrals.count; k++)
        if (c->method.layers ? is_column(name, c->output.integrals.at[k].name)
                             : strcmp(c->output.integrals.at[k].name, name) == 0)
            return &c->output.integrals.at[k];
    return NULL;
}

static Status chart_column(Drawing *d, const char *name) {
    bool is_mode = !integral_named(d->view->c, name) && strncmp(name, "u_", 2) == 0 && strstr(name, "_mode");
    TRY(table_read(table_path(d->view, is_mode ? TABLE_MODES : TABLE_DIAGNOSTICS).text, NULL, 0, &d->table));
    REQUIRE(!d->is_of_layer || string_list_find(&d->table.names, name) >= 0, STATUS_INPUT,
            "--layer: this chart is of the whole stack");
    const Output *integral = integral_named(d->view->c, name);
    Label unit = integral ? label_unit(integral->units ? label_cut(integral->units, 60).text : "")
                          : unit_of_column(&d->view->store, name);
    d->chart->y.name = label("%s%s", is_mode ? name : spaced(name).text, unit.text);
    add_column(d, name, label("%s", is_mode ? "vlbm" : ""), STYLE_LINE, 0);
    if (is_mode) add_column(d, label("%s_exact", name).text, label("exact"), STYLE_EXACT, 0);
    return STATUS_OK;
}

static Status read_table(Drawing *d, int table) {
    AUTO_FREE double *times = NEW(double, d->frames.count);
    for (int k = 0; k < d->frames.count; k++) times[k] = d->view->store.times[d->frames.indices[k]];
    bool is_by_frame = table == TABLE_SPECTRA || table == TABLE_ZONAL_MEANS || table == TABLE_DISTRIBUTION;
    return table_read(table_path(d->view, table).text, is_by_frame ? times : NULL, d->frames.count,
                      &d->table);
}

static Status fill_chart(Drawing *d, const char *name) {
    if (strcmp(name, PROBES) == 0) return probe_chart(d->view, d->field, d->chart);
    if (strcmp(name, ZONAL_MEAN) == 0 && (d->field >= 0 || !isnan(store_mean_from(&d->view->store))))
        return chart_stored_zonal_mean(d);
    for (int i = 0; i < COUNT(CHARTS); i++) {
        if (strcmp(name, CHARTS[i].name) != 0) continue;
        REQUIRE(!d->is_of_layer || CHARTS[i].fill != chart_budget, STATUS_INPUT,
                "--layer: this chart is of the whole stack");
        TRY(read_table(d, CHARTS[i].table));
        CHARTS[i].fill(d);
        return STATUS_OK;
    }
    return chart_column(d, d->is_of_layer ? column_in_layer(&d->view->store, name).text : name);
}

Status run_chart(const RunView *v, const char *name, int field, bool is_of_layer, Frames frames,
                 Chart *chart) {
    *chart = (Chart){label_cut(v->store.name, 80)};
    Drawing d = {v, .frames = frames, .chart = chart, .field = field, is_of_layer && v->store.catalog.layers};
    Status status = fill_chart(&d, name);
    table_release(&d.table);
    return status;
}
