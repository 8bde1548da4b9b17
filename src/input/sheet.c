#include "input/sheet.h"

#include "base/duration.h"
#include "base/lenient_json.h"
#include "input/cells.h"

// A blank stands for any run of blanks. So many rows decide among these.
static const char SEPARATORS[] = "\t;,| ";
enum { TRIAL_ROWS = 200, LARGEST_SHEET = 256 << 20 };

static void add_trimmed(StringList *cells, Text *cell) {
    for (size_t blank; cell->length && (blank = has_ending(cell->data, "\u00a0")
                                                    ? 2
                                                    : strchr(" \t", cell->data[cell->length - 1]) != NULL);)
        cell->data[cell->length -= blank] = '\0';
    string_list_add(cells, text_string(cell) + strspn(text_string(cell), " \t"));
    text_release(cell);
}

// Among blanks, a unit in brackets stays with its name.
static bool ends_cell(const char *at, char separator) {
    return separator == ' '
               ? strchr(" \t", *at) && !strchr("([", at[strspn(at, " \t")] ? at[strspn(at, " \t")] : '-')
               : *at == separator;
}

// Moves on to the next line, and counts those that it passes.
static StringList take_cells(const char **text, char separator, int *line) {
    StringList cells = {0};
    Text cell = {0};
    const char *at = *text + strspn(*text, separator == ' ' ? " \t" : " ");
    for (bool is_quoted = false; *at && (is_quoted || !strchr("\r\n", *at)); at++) {
        *line += *at == '\n';
        if (*at == '"' && is_quoted && at[1] == '"') {
            text_append(&cell, at++, 1);
        } else if (*at == '"' && (is_quoted || !text_string(&cell)[strspn(text_string(&cell), " ")])) {
            is_quoted = !is_quoted;
        } else if (is_quoted || !ends_cell(at, separator)) {
            text_append(&cell, at, 1);
        } else if (separator != ' ' || cell.length) {
            add_trimmed(&cells, &cell);
        }
    }
    add_trimmed(&cells, &cell);
    while (cells.count && !*cells.items[cells.count - 1])
        free(cells.items[--cells.count]), cells.items[cells.count] = NULL;
    *text = at + (at[0] == '\r' && at[1] == '\n' ? 2 : *at != '\0');
    ++*line;
    return cells;
}

static bool is_time(const char *cell) {
    double number;
    return cell_number(cell, '.', &number) || cell_clock(cell, &number) ||
           duration_parse(cell, &number, &(const char *){0}) || cell_date(cell, false, &(Date){0}) ||
           cell_date(cell, true, &(Date){0});
}

static int first_filled(const Row *row) {
    int column = 0;
    while (column < row->cells.count && !*row->cells.items[column]) column++;
    return column;
}

// 1 for a row with a time and a number, and 2 if it has nothing else.
static int fitness_of(const Row *row) {
    int first = first_filled(row), numbers = 0, others = 0;
    for (int column = first + 1; column < row->cells.count; column++) {
        const char *cell = row->cells.items[column];
        bool is_number = cell_number(cell, '.', &(double){0});
        numbers += is_number, others += !is_number && !cell_is_gap(cell) && !is_time(cell);
    }
    return numbers && is_time(row_cell(row, first)) ? 1 + !others : 0;
}

static char separator_of(const char *text) {
    char best = 0;
    int most = 0;
    for (const char *separator = SEPARATORS; *separator; separator++) {
        int fitness = 0, line = 0;
        for (const char *at = text; *at && line < TRIAL_ROWS;) {
            Row row = {take_cells(&at, *separator, &line)};
            fitness += fitness_of(&row);
            string_list_release(&row.cells);
        }
        if (fitness > most) most = fitness, best = *separator;
    }
    return best;
}

static void replace_row(Row *row, Row by) {
    string_list_release(&row->cells);
    *row = by;
}

static bool names_time(const char *cell) {
    return strcasestr(cell, "time") || strcasestr(cell, "date") || strcmp(cell, "t") == 0;
}

// The names are the last row of several cells before the times, unless that has the units beneath them.
static void take_heading(Sheet *s, Row row) {
    int first = first_filled(&row);
    bool is_of_units = s->names.line + 1 == row.line && row.cells.count <= s->names.cells.count &&
                       names_time(row_cell(&s->names, first_filled(&s->names))) &&
                       !names_time(row_cell(&row, first));
    if (row.cells.count > 1 && !is_of_units) replace_row(&s->units, (Row){{0}});
    replace_row(row.cells.count < 2 ? &row
                : is_of_units       ? &s->units
                                    : &s->names,
                row.cells.count < 2 ? (Row){{0}} : row);
}

// Notes may follow the last time, and the names may be repeated.
static Status take_rows(const char *text, char separator, Sheet *s) {
    Label stray = {""};
    for (int line = 1, capacity = 0; *text;) {
        Row row = {.line = line};
        row.cells = take_cells(&text, separator, &line);
        const char *first = row_cell(&row, first_filled(&row));
        bool is_data =
            s->count ? first_filled(&row) <= first_filled(s->rows) && is_time(first)
                     : fitness_of(&row) || (s->names.cells.count && row.cells.count < 2 && is_time(first));
        if (is_data) {
            if (s->count == capacity)
                s->rows = reallocate(s->rows, (size_t)(capacity = 2 * capacity + 64), sizeof(Row));
            s->rows[s->count++] = row, s->width = max_int(s->width, row.cells.count);
            REQUIRE(!*stray.text, STATUS_INPUT, "has no time or date in its %s", stray.text);
        } else if (!s->count) {
            take_heading(s, row);
        } else {
            if (*first && *first != '#' && !*stray.text &&
                strcmp(first, row_cell(&s->names, first_filled(&s->names))) != 0)
                stray = label("line %d, which begins with '%s'", row.line, label_cut(first, 40).text);
            string_list_release(&row.cells);
        }
    }
    return STATUS_OK;
}

static void drop_first_cell(Row *row) {
    if (!row->cells.count) return;
    free(row->cells.items[0]);
    memmove((void *)row->cells.items, (void *)(row->cells.items + 1),
            sizeof(char *) * (size_t)row->cells.count--);
}

static void drop_first_column(Sheet *s) {
    for (int i = 0; i < s->count; i++) drop_first_cell(&s->rows[i]);
    drop_first_cell(&s->names), drop_first_cell(&s->units);
    s->width--;
}

// Empty columns, and one without a name that numbers the rows.
static void drop_margin(Sheet *s) {
    if (strcmp(row_cell(&s->names, 0), "#") == 0 && s->names.cells.count > s->width)
        drop_first_cell(&s->names);
    for (int empty = first_filled(s->rows); empty > 0; empty--) drop_first_column(s);
    if (!*row_cell(&s->names, 0) && names_time(row_cell(&s->names, 1)) && s->width > 2) drop_first_column(s);
}

static Status find_decimal_mark(Sheet *s, char separator) {
    const Row *doubtful = NULL;
    for (const Row *row = s->rows; row < s->rows + s->count; row++) {
        for (int column = 0; column < row->cells.count; column++) {
            char mark = cell_decimal_mark(row->cells.items[column]);
            if (!mark || !cell_number(row->cells.items[column], '.', &(double){0})) continue;
            if (mark != '?') return s->decimal_mark = mark, STATUS_OK;
            if (!doubtful) doubtful = row;
        }
    }
    s->decimal_mark = doubtful ? ',' : '.';
    REQUIRE(!doubtful || separator == ';', STATUS_INPUT,
            "has a comma in its line %d that may be a decimal mark or may part thousands; write a point, or "
            "no mark",
            doubtful->line);
    return STATUS_OK;
}

static Status check_widths(const Sheet *s, char separator) {
    for (const Row *row = s->rows; row < s->rows + s->count && s->names.cells.count && separator == ',';
         row++)
        REQUIRE(row->cells.count <= s->names.cells.count, STATUS_INPUT,
                "has %d cells in its line %d, but %d names; is there a decimal comma?", row->cells.count,
                row->line, s->names.cells.count);
    return STATUS_OK;
}

Status sheet_read(const char *path, Sheet *s) {
    *s = (Sheet){0};
    AUTO(text_release) Text bytes = {0}, text = {0};
    REQUIRE(file_read(path, LARGEST_SHEET, &bytes) == STATUS_OK, STATUS_INPUT, "is no table: %s",
            failure_message());
    decode_text(text_string(&bytes), bytes.length, &text);
    REQUIRE(strlen(text_string(&text)) == text.length, STATUS_INPUT,
            "is no table of text, as it holds the character 0");
    char separator = separator_of(text_string(&text));
    REQUIRE(separator, STATUS_INPUT,
            "has no row that begins with a time or a date, and goes on with a number");
    TRY(take_rows(text.data, separator, s));
    drop_margin(s);
    TRY(check_widths(s, separator));
    return find_decimal_mark(s, separator);
}

void sheet_release(Sheet *s) {
    for (int i = 0; i < s->count; i++) string_list_release(&s->rows[i].cells);
    string_list_release(&s->names.cells), string_list_release(&s->units.cells);
    free(s->rows);
    *s = (Sheet){0};
}
