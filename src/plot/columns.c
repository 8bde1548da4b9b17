#include "plot/columns.h"

#include "plot/captions.h"

#include <ctype.h>

Series *add_history(Chart *chart, const Store *s, const Table *t, int column, Label name, int style,
                    int colour) {
    double unit = time_axis(s, last_time(t), &chart->x.name);
    Series *series = chart_add(chart, name, style, colour);
    for (int row = 0; row < t->rows && column >= 0 && column < t->names.count; row++)
        series_add(series, table_at(t, row, COLUMN_TIME) / unit, table_at(t, row, column));
    return series;
}

bool is_column(const char *name, const char *stem) {
    size_t length = strlen(stem);
    return strncmp(name, stem, length) == 0 &&
           (!name[length] || (name[length] == '_' && isdigit((unsigned char)name[length + 1])));
}

// Integrals are over the area. Without a stack they are for each unit of the water's density.
Label unit_of_column(const Store *s, const char *name) {
    static const char *const units[][3] = {{"dt", "s"},
                                           {"mass", "m³", "kg"},
                                           {"added_mass", "m³", "kg"},
                                           {"enstrophy", "m²/s²"},
                                           {"potential_enstrophy", "m/s²"},
                                           {"angular_momentum", "m⁵/s", "kg m²/s"}};
    bool is_extreme = strncmp(name, "min_", 4) == 0 || strncmp(name, "max_", 4) == 0;
    int layer,
        field = is_extreme ? catalog_find_in(&s->catalog, name + 4, &layer)
                : has_ending(name, "_mass")
                    ? catalog_find_in(&s->catalog, label("%.*s", (int)strlen(name) - 5, name).text, &layer)
                    : -1;
    if (field >= 0 && is_extreme) return label_unit(s->catalog.of[field].unit.text);
    if (!store_is_in_si(s)) return (Label){""};
    if (field >= 0)
        return label(" [%s%s%s]", s->catalog.of[field].unit.text,
                     *s->catalog.of[field].unit.text ? " × " : "", s->catalog.layers ? "kg" : "m³");
    for (int i = 0; i < COUNT(units); i++)
        if (is_column(name, units[i][0])) return label_unit(units[i][1 + (s->catalog.layers && units[i][2])]);
    return label_unit(strstr(name, "_mode") ? "m/s" : s->catalog.layers ? "J" : "m⁵/s²");
}
