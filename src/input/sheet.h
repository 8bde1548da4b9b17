// A text file of rows that each begin with a time, cut into cells.
#pragma once

#include "base/files.h"

typedef struct {
    StringList cells; // without empty ones at the end
    int line;
} Row;

typedef struct {
    Row *rows; // those with a time
    int count, width;
    Row names, units; // either may be empty
    char decimal_mark;
} Sheet;

// It finds the separator, and leaves out titles, notes and empty rows. The sheet must be released whether or
// not it opens. A failure's message goes on from the file's name.
Status sheet_read(const char *path, Sheet *sheet);
void sheet_release(Sheet *sheet);
static inline const char *row_cell(const Row *row, int column) {
    return column < row->cells.count ? row->cells.items[column] : "";
}
