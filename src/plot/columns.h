// The columns of a run's tables, as lines against the time.
#pragma once

#include "draw/picture.h"
#include "output/store.h"
#include "output/table.h"

static inline double last_time(const Table *t) {
    return t->rows ? table_at(t, t->rows - 1, COLUMN_TIME) : 0;
}
// It also names the time's axis. A column that the table lacks gives a series without points.
Series *add_history(Chart *chart, const Store *store, const Table *table, int column, Label name, int style,
                    int colour);
// Whether a name is the stem, with or without a layer's number.
bool is_column(const char *name, const char *stem);
// In brackets after a space, or empty.
Label unit_of_column(const Store *store, const char *name);
