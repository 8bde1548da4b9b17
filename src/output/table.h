// CSV files of numbers that grow with a run. The first two columns are the time and the step.
#pragma once

#include "base/files.h"

enum { COLUMN_TIME, COLUMN_STEP };

// Start from {0}. A table without a header is not in use.
typedef struct {
    Path path;
    Text header, pending;
    int missing; // of the last columns, in a file that an earlier release began
} TableWriter;

void table_writer_release(TableWriter *table);
// Makes the file, or cuts it back to the rows up to a step.
Status table_begin(TableWriter *table, double last_step);
// NaN leaves a cell empty.
void table_add_row(TableWriter *table, double time, double step, const double *values, int count);
Status table_flush(TableWriter *table);

typedef struct {
    StringList names;
    double *values; // [row][column]
    int rows;
} Table;

// Reads the whole rows; with `times`, only those at one of `count` times.
Status table_read(const char *path, const double *times, int count, Table *table);
// Of the columns after the step's, only every so many.
typedef struct {
    int first, stride;
} Columns;
Status table_read_columns(const char *path, Columns columns, Table *table);
void table_release(Table *table);
static inline double table_at(const Table *table, int row, int column) {
    return table->values[(size_t)row * table->names.count + column];
}
