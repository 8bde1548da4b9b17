#include "plot/sweep_view.h"

#include <math.h>
#include <string.h>

const char *const CHIEF_ERRORS[] = {"rho_l1", "h_l2", "velocity_l2", NULL};

static const char *text_of(const cJSON *cell) {
    return cJSON_IsString(cell) ? cell->valuestring : "";
}

static double number_at(const cJSON *row, int column) {
    const cJSON *cell = cJSON_GetArrayItem(row, column);
    return cJSON_IsNumber(cell) ? cell->valuedouble : NAN;
}

static const cJSON *first_of(const cJSON *list) {
    return list ? list->child : NULL;
}

int sweep_column(const cJSON *table, const char *name) {
    int column = 0;
    for (const cJSON *cell = first_of(first_of(table)); cell; cell = cell->next, column++)
        if (strcmp(text_of(cell), name) == 0) return column;
    return -1;
}

StringList sweep_errors(const cJSON *table, bool chief) {
    enum { MOST_CHIEF = 3 };
    StringList all = {0}, few = {0};
    for (const cJSON *cell = first_of(first_of(table)); cell && cell->next; cell = cell->next)
        if (has_ending(text_of(cell->next), "_order")) string_list_add(&all, text_of(cell));
    if (!chief) return all;
    for (int i = 0; i < all.count && few.count < MOST_CHIEF; i++)
        if (strstr(all.items[i], "_mode")) string_list_add(&few, all.items[i]);
    for (int i = 0; CHIEF_ERRORS[i] && few.count < MOST_CHIEF; i++)
        if (string_list_find(&all, CHIEF_ERRORS[i]) >= 0) string_list_add(&few, CHIEF_ERRORS[i]);
    if (few.count == 0 && all.count > 1) string_list_add(&few, all.items[1]);
    string_list_release(&all);
    return few;
}

static cJSON *shown(const cJSON *cell, const char *name) {
    if (!cJSON_IsNumber(cell) || !isfinite(cell->valuedouble)) return cJSON_CreateString(text_of(cell));
    double x = cell->valuedouble;
    bool is_cost = strcmp(name, "wall_seconds") == 0 || strcmp(name, "mlups") == 0;
    return cJSON_CreateString((strcmp(name, "steps") == 0              ? label("%.0f", x)
                               : is_cost || has_ending(name, "_order") ? label("%.2f", x)
                                                                       : label("%.2e", x))
                                  .text);
}

cJSON *sweep_digest(const cJSON *table) {
    StringList errors = sweep_errors(table, true);
    int first_columns = sweep_column(table, "mlups") + 1;
    cJSON *digest = cJSON_CreateArray();
    for (const cJSON *row = first_of(table); row; row = row->next) {
        cJSON *cells = cJSON_CreateArray();
        for (int i = 0, k = -first_columns; k < 2 * errors.count; i++, k++) {
            int column = k < 0 ? i : sweep_column(table, errors.items[k / 2]) + k % 2;
            const cJSON *cell = cJSON_GetArrayItem(row, column);
            cJSON_AddItemToArray(cells, row == table->child && k > 0 && k % 2
                                            ? cJSON_CreateString("order")
                                            : shown(cell, text_of(cJSON_GetArrayItem(table->child, column))));
        }
        cJSON_AddItemToArray(digest, cells);
    }
    string_list_release(&errors);
    return digest;
}

// One guide for each whole order that a curve ends with, a little below that curve.
static void add_guides(Chart *chart, double sign) {
    unsigned drawn = 0;
    for (int i = 0, curves = chart->count; i < curves; i++) {
        const Series *s = &chart->series[i];
        if (s->count < 2) continue;
        Point a = s->points[sign < 0 ? s->count - 2 : 1], b = s->points[sign < 0 ? s->count - 1 : 0];
        double order = round(sign * log(b.y / a.y) / log(b.x / a.x));
        if (!(order >= 1 && order <= 8) || drawn & 1U << (unsigned)order) continue;
        drawn |= 1U << (unsigned)order;
        Series *guide = chart_add(chart, label("order %.0f", order), STYLE_GUIDE, 0);
        series_add(guide, b.x, b.y / 2.5);
        series_add(guide, a.x * a.x / b.x, b.y / 2.5 * pow(a.x / b.x, 2 * sign * order));
    }
}

static void add_in_order(Series *s, double x, double y) {
    series_add(s, x, y);
    for (Point *p = s->points + s->count - 1; p > s->points && p[-1].x > x; p--) {
        p[0] = p[-1];
        p[-1] = (Point){x, y};
    }
}

void sweep_chart(const cJSON *sweep, const char *error, bool by_cost, Chart *chart) {
    const cJSON *table = json_member(sweep, "table"), *row = first_of(table);
    const char *size = json_string(sweep, "size", "");
    *chart = (Chart){label_cut(json_string(sweep, "name", ""), 80),
                     {label("%s", by_cost ? "wall time [s]"
                                  : *size ? size
                                          : "n_theta"),
                      true},
                     {label("error of %s", error), true}};
    StringList curves = {0};
    int errors = sweep_column(table, error), costs = sweep_column(table, "wall_seconds");
    for (const cJSON *point = first_of(json_member(sweep, "points")); point && row && (row = row->next);
         point = point->next) {
        const char *name = json_string(point, "curve", "");
        if (string_list_find(&curves, name) < 0) {
            chart_add(chart, label_cut(name, 90), STYLE_LINE_WITH_DOTS, curves.count);
            string_list_add(&curves, name);
        }
        if (number_at(row, errors) > 0)
            add_in_order(&chart->series[string_list_find(&curves, name)],
                         by_cost ? number_at(row, costs) : json_number(point, "size", NAN),
                         number_at(row, errors));
    }
    string_list_release(&curves);
    if (!by_cost) add_guides(chart, strcmp(size, "n_theta") == 0 ? -1 : 1);
}
