#include "plot/sweep_runs.h"

#include "plot/captions.h"
#include "plot/run_charts.h"
#include "plot/sweep_view.h"

enum { CHART_PIXELS = 256, MOST_IN_A_LEGEND = 27 };
// Values that span more than this ratio get a logarithmic axis.
#define WIDE_SPAN 30.0

static const cJSON *first_run(const cJSON *table) {
    return table && table->child ? table->child->next : NULL;
}

// The values of the varied keys, which are the columns before the status.
static Label name_of_run(const cJSON *table, const cJSON *row, int but_for_column) {
    Label name = {""};
    for (int i = 0; i < sweep_column(table, "status"); i++) {
        const char *key = sweep_text(table->child, i), *dot = strrchr(key, '.');
        if (i != but_for_column)
            name = label("%s%s%s=%s", name.text, *name.text ? ", " : "", dot ? dot + 1 : key,
                         sweep_text(row, i));
    }
    return label_cut(name.text, 90);
}

SweepRuns sweep_runs_of(const char *folder, const cJSON *sweep) {
    SweepRuns runs = {{0}};
    const cJSON *table = json_member(sweep, "table");
    for (const cJSON *row = first_run(table); row; row = row->next) {
        Path own = path_in(folder, sweep_text(row, sweep_column(table, "run")));
        if (!folder_exists(path_in(own.text, FIELDS_STORE).text)) continue;
        string_list_add(&runs.folders, own.text);
        string_list_add(&runs.names, name_of_run(table, row, -1).text);
    }
    return runs;
}

void sweep_runs_release(SweepRuns *runs) {
    string_list_release(&runs->folders);
    string_list_release(&runs->names);
}

StringList sweep_chart_names(const SweepRuns *runs) {
    StringList names = {0};
    if (!runs->folders.count) return names;
    AUTO(run_view_release) RunView view = {0};
    if (run_view_open(runs->folders.items[0], CHART_PIXELS, OF_SNAPSHOTS, &view) == STATUS_OK) {
        AUTO(string_list_release) StringList all = run_chart_names(&view, true);
        for (int i = 0; i < all.count; i++)
            if (run_chart_has_chief_line(all.items[i])) string_list_add(&names, all.items[i]);
    }
    return names;
}

static Status chart_of_run(const char *folder, const char *name, const char *field_name, int layer,
                           double time, Chart *chart) {
    AUTO(run_view_release) RunView view = {0};
    int frame = 0, field = -1;
    TRY(run_view_open(folder, CHART_PIXELS, OF_SNAPSHOTS, &view));
    TRY(store_frame_at(&view.store, time, &frame));
    TRY(run_view_turn_to(&view, layer));
    if (field_name) TRY(store_field_named(&view.store, field_name, &field));
    return run_chart(&view, name, field, layer > 0, (Frames){&frame, 1}, chart);
}

Status sweep_overlay(const SweepRuns *runs, const char *name, const char *field, int layer, double time,
                     Chart *chart) {
    *chart = (Chart){0};
    for (int i = 0; i < runs->folders.count; i++) {
        AUTO(chart_release) Chart own = {0};
        TRY(chart_of_run(runs->folders.items[i], name, field, layer, time, &own));
        if (!i) chart->title = own.title, chart->x = own.x, chart->y = own.y;
        REQUIRE(strcmp(own.x.name.text, chart->x.name.text) == 0, STATUS_INPUT,
                "--chart: the runs do not share an axis: one has the %s, and another the %s",
                chart->x.name.text, own.x.name.text);
        if (chart->y.range.low < chart->y.range.high)
            chart->y.range = range_joined(chart->y.range, own.y.range);
        Series *line =
            chart_add(chart, label("%s", runs->folders.count > MOST_IN_A_LEGEND ? "" : runs->names.items[i]),
                      STYLE_LINE, i);
        for (int k = 0; own.count && k < own.series->count; k++)
            series_add(line, own.series->points[k].x, own.series->points[k].y);
    }
    return STATUS_OK;
}

StringList sweep_finals(const cJSON *table) {
    StringList names = {0};
    int first = sweep_column(table, "mass");
    for (int i = first; first >= 0 && i < sweep_column(table, "run"); i++)
        string_list_add(&names, sweep_text(table->child, i));
    return names;
}

// NaN if it is none.
static double number_in(const char *text) {
    double number;
    return formula_number(text, true, &number) == STATUS_OK ? number : NAN;
}

static int column_of_numbers(const cJSON *table) {
    for (int i = 0; i < sweep_column(table, "status"); i++) {
        const cJSON *row = first_run(table);
        while (row && !isnan(number_in(sweep_text(row, i)))) row = row->next;
        if (!row) return i;
    }
    return -1;
}

void sweep_final_chart(const cJSON *sweep, const char *column, Chart *chart) {
    const cJSON *table = json_member(sweep, "table");
    int across = column_of_numbers(table), index = 0;
    *chart = (Chart){label_cut(json_string(sweep, "name", ""), 80),
                     {label("%s", across < 0 ? "run" : sweep_text(table->child, across))},
                     {label("%s at the end", spaced(column).text)}};
    AUTO(string_list_release) StringList curves = {0};
    Range all = EMPTY_RANGE;
    for (const cJSON *row = first_run(table); row; row = row->next) {
        Label name = name_of_run(table, row, across);
        if (string_list_find(&curves, name.text) < 0)
            chart_add(chart, name, STYLE_LINE_WITH_DOTS, curves.count);
        string_list_include(&curves, name.text);
        double x = across < 0 ? ++index : number_in(sweep_text(row, across));
        series_add_in_order(&chart->series[string_list_find(&curves, name.text)], x,
                            sweep_number(row, sweep_column(table, column)));
        all = range_with(all, x);
    }
    chart->x.is_log = all.low > 0 && all.high > WIDE_SPAN * all.low && across >= 0;
}
