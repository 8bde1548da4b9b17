#include "plot/sweep_view.h"

const char *const CHIEF_ERRORS[] = {"rho_l1", "h_l2", "velocity_l2", NULL};

static const char *text_of(const cJSON *cell) {
    return cJSON_IsString(cell) ? cell->valuestring : "";
}

const char *sweep_text(const cJSON *row, int column) {
    return text_of(cJSON_GetArrayItem(row, column));
}

double sweep_number(const cJSON *row, int column) {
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
    bool is_count = strcmp(name, "steps") == 0 || strcmp(name, "warnings") == 0;
    bool is_cost = strcmp(name, "wall_seconds") == 0 || strcmp(name, "mlups") == 0;
    return cJSON_CreateString((is_count                                ? label("%.0f", x)
                               : is_cost || has_ending(name, "_order") ? label("%.2f", x)
                                                                       : label("%.2e", x))
                                  .text);
}

// The names of the digest's columns.
static StringList digest_columns(const cJSON *table) {
    static const char *const diagnostics[] = {"kinetic_energy", "max_speed"};
    StringList names = {0};
    AUTO(string_list_release) StringList errors = sweep_errors(table, true);
    int costs_end = max_int(sweep_column(table, "mlups"), sweep_column(table, "warnings")) + 1, column = 0;
    for (const cJSON *cell = first_of(first_of(table)); cell; cell = cell->next, column++)
        if (column < costs_end || strncmp(text_of(cell), "method.", 7) == 0)
            string_list_add(&names, text_of(cell));
    for (int i = 0; i < errors.count; i++) {
        string_list_add(&names, errors.items[i]);
        string_list_add(&names, label("%s_order", errors.items[i]).text);
    }
    for (int i = 0; i < COUNT(diagnostics) && !errors.count; i++)
        if (sweep_column(table, diagnostics[i]) >= 0) string_list_add(&names, diagnostics[i]);
    return names;
}

cJSON *sweep_digest(const cJSON *table) {
    AUTO(string_list_release) StringList names = digest_columns(table);
    cJSON *digest = cJSON_CreateArray();
    for (const cJSON *row = first_of(table); row; row = row->next) {
        cJSON *cells = cJSON_CreateArray();
        for (int i = 0; i < names.count; i++)
            cJSON_AddItemToArray(
                cells,
                row == table->child && has_ending(names.items[i], "_order")
                    ? cJSON_CreateString("order")
                    : shown(cJSON_GetArrayItem(row, sweep_column(table, names.items[i])), names.items[i]));
        cJSON_AddItemToArray(digest, cells);
    }
    return digest;
}

// Segment `back` of a curve, counted from its fine end: the finer point, and the order there.
static double order_at(const Series *s, double sign, int back, Point *fine, Point *coarse) {
    *fine = s->points[sign < 0 ? s->count - 1 - back : back];
    *coarse = s->points[sign < 0 ? s->count - 2 - back : back + 1];
    return sign * log(fine->y / coarse->y) / log(fine->x / coarse->x);
}

// One guide for each whole order that a curve ends with, a little below that curve. The very last segment
// may lie on a floor, so it is the median of three.
static void add_guides(Chart *chart, double sign) {
    unsigned drawn = 0;
    for (int i = 0, curves = chart->count; i < curves; i++) {
        const Series *s = &chart->series[i];
        int segments = min_int(3, s->count - 1), back = 0;
        if (segments < 1) continue;
        Point fine, coarse;
        double orders[3];
        for (int k = 0; k < segments; k++) orders[k] = order_at(s, sign, k, &fine, &coarse);
        sort_numbers(orders, segments);
        double order = round(orders[segments / 2]);
        if (!(order >= 1 && order <= 8) || drawn & 1U << (unsigned)order) continue;
        while (round(order_at(s, sign, back, &fine, &coarse)) != order && back + 1 < segments) back++;
        drawn |= 1U << (unsigned)order;
        Series *guide = chart_add(chart, label("order %.0f", order), STYLE_GUIDE, 0);
        series_add(guide, fine.x, fine.y / 2);
        series_add(guide, coarse.x, fine.y / 2 * pow(coarse.x / fine.x, sign * order));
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
    AUTO(string_list_release) StringList curves = {0};
    int errors = sweep_column(table, error), costs = sweep_column(table, "wall_seconds");
    for (const cJSON *point = first_of(json_member(sweep, "points")); point && row && (row = row->next);
         point = point->next) {
        const char *name = json_string(point, "curve", "");
        if (string_list_find(&curves, name) < 0) {
            chart_add(chart, label_cut(name, 90), STYLE_LINE_WITH_DOTS, curves.count);
            string_list_add(&curves, name);
        }
        if (sweep_number(row, errors) > 0)
            (by_cost ? series_add : series_add_in_order)(&chart->series[string_list_find(&curves, name)],
                                                         by_cost ? sweep_number(row, costs)
                                                                 : json_number(point, "size", NAN),
                                                         sweep_number(row, errors));
    }
    if (!by_cost) add_guides(chart, strcmp(size, "n_theta") == 0 ? -1 : 1);
}
