#include "output/table.h"

#include <unistd.h>

void table_writer_release(TableWriter *t) {
    text_release(&t->header);
    text_release(&t->pending);
}

// The length of a line, or 0 at the end. A line that a killed run left unfinished is the end.
static size_t next_line(FILE *stream, Text *line) {
    ssize_t length = getline(&line->data, &line->capacity, stream);
    return length > 0 && line->data[length - 1] == '\n' ? (size_t)length : 0;
}

// How many columns the table has after those of a file's header.
static int columns_beyond(const TableWriter *t, const char *line) {
    const char *own = line + strnlen(line, strlen("time,step,"));
    size_t length = strcspn(own, "\r\n");
    if (strncmp(t->header.data, own, length) != 0) return 0;
    int count = 0;
    for (const char *at = t->header.data + length; *at; at++) count += *at == ',';
    return count;
}

static off_t length_up_to(TableWriter *t, FILE *stream, double last_step) {
    AUTO(text_release) Text line = {0};
    off_t kept = (off_t)next_line(stream, &line);
    if (kept) t->missing = columns_beyond(t, line.data);
    for (size_t length; kept && (length = next_line(stream, &line)); kept += (off_t)length) {
        const char *comma = strchr(line.data, ',');
        if (!comma || !(strtod(comma + 1, NULL) <= last_step)) break;
    }
    return kept;
}

Status table_begin(TableWriter *t, double last_step) {
    if (!t->header.data) return STATUS_OK;
    TRY(table_flush(t));
    t->missing = 0;
    FILE *stream = last_step >= 0 ? fopen(t->path.text, "rb") : NULL;
    off_t kept = stream ? length_up_to(t, stream, last_step) : 0;
    if (stream) fclose(stream);
    if (kept) return truncate(t->path.text, kept) == 0 ? STATUS_OK : file_failure("write", t->path.text);
    if (last_step >= 0) notice(NOTICE_WARNING, "%s is gone; it starts anew from this step", t->path.text);
    AUTO(text_release) Text line = {0};
    text_add(&line, "time,step,%s\n", t->header.data);
    return file_replace(t->path.text, line.data, line.length);
}

void table_add_row(TableWriter *t, double time, double step, const double *values, int count) {
    if (!t->header.data) return;
    text_add(&t->pending, "%s,%.0f", label_exact(time).text, step);
    for (int i = 0; i < count - t->missing; i++) {
        Label cell = isnan(values[i]) ? label(",") : label(",%.17g", values[i]);
        text_append(&t->pending, cell.text, strlen(cell.text));
    }
    text_append(&t->pending, "\n", 1);
}

Status table_flush(TableWriter *t) {
    size_t length = t->pending.length;
    t->pending.length = 0;
    return length ? file_append(t->path.text, t->pending.data, length) : STATUS_OK;
}

static bool is_among(double time, const double *times, int count) {
    for (int i = 0; times && i < count; i++)
        if (times[i] == time) return true;
    return !times;
}

// The time and the step are always there.
static bool is_taken(Columns columns, int column) {
    int rest = column - (COLUMN_STEP + 1);
    return rest < 0 || rest % columns.stride == columns.first;
}

static void take_row(Table *t, Columns columns, const char *line) {
    size_t width = (size_t)t->names.count;
    if ((t->rows & (t->rows - 1)) == 0)
        t->values = reallocate(t->values, 2 * (size_t)max_int(1, t->rows) * width, sizeof(double));
    double *value = t->values + width * t->rows++, *last = value + width;
    for (int column = 0; value < last; column++) {
        if (is_taken(columns, column)) {
            char *end;
            double number = strtod(line, &end);
            *value++ = end == line ? NAN : number;
        }
        line += strcspn(line, ",");
        line += *line == ',';
    }
}

// Without their quotes.
static StringList names_in(const char *line, Columns columns) {
    StringList names = {0};
    int column = 0;
    for (const char *at = line;; at++) {
        AUTO(text_release) Text name = {0};
        for (bool is_quoted = false; *at && (is_quoted || *at != ','); at++) {
            is_quoted ^= *at == '"';
            if (*at != '"' || (is_quoted && at > line && at[-1] == '"')) text_append(&name, at, 1);
        }
        if (is_taken(columns, column++)) string_list_add(&names, text_string(&name));
        if (!*at) return names;
    }
}

static Status read_part(const char *path, const double *times, int count, Columns columns, Table *t) {
    *t = (Table){0};
    FILE *stream = fopen(path, "rb");
    if (!stream) return file_failure("read", path);
    AUTO(text_release) Text line = {0};
    if (next_line(stream, &line)) {
        line.data[strcspn(line.data, "\r\n")] = '\0';
        t->names = names_in(line.data, columns);
    }
    bool has_header = t->names.count > COLUMN_STEP + 1 && t->names.count < 40000;
    while (has_header && next_line(stream, &line))
        if (is_among(strtod(line.data, NULL), times, count)) take_row(t, columns, line.data);
    fclose(stream);
    if (!has_header) table_release(t);
    REQUIRE(has_header, STATUS_FILE, "%s is damaged: it has no header", path);
    return STATUS_OK;
}

Status table_read(const char *path, const double *times, int count, Table *t) {
    return read_part(path, times, count, (Columns){0, 1}, t);
}

Status table_read_columns(const char *path, Columns columns, Table *t) {
    return read_part(path, NULL, 0, columns, t);
}

void table_release(Table *t) {
    string_list_release(&t->names);
    free(t->values);
    *t = (Table){0};
}
