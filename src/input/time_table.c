#include "input/time_table.h"

#include "base/duration.h"
#include "input/cells.h"
#include "input/sheet.h"

#include <strings.h>

bool is_time_table(const char *path) {
    static const char *const ENDINGS[] = {".csv", ".tsv", ".txt", ".dat"};
    bool has_ending_of_text = false;
    for (int i = 0; i < COUNT(ENDINGS); i++) has_ending_of_text |= has_ending(path, ENDINGS[i]);
    return has_ending_of_text && file_exists(path) && !folder_exists(path) && !is_esri_ascii(path) &&
           !is_netcdf(path);
}

typedef struct {
    Label name, unit;
} Heading;

static Label trimmed(const char *text, size_t length) {
    size_t lead = strspn(text, "# ");
    while (length > lead && text[length - 1] == ' ') length--;
    return label_cut(path_of("%.*s", (int)(length > lead ? length - lead : 0), text + lead).text, 80);
}

// "level (m)" or "level [m]". A column without a name has its number.
static Heading heading_of(const Sheet *s, int column) {
    const char *whole = row_cell(&s->names, column), *open = strpbrk(whole, "([");
    if (!*whole) return (Heading){label("%d", column + 1)};
    bool has_unit = open && strchr(")]", whole[strlen(whole) - 1]);
    const char *unit = has_unit ? open + 1 : row_cell(&s->units, column);
    return (Heading){trimmed(whole, has_unit ? (size_t)(open - whole) : strlen(whole)),
                     trimmed(unit, strlen(unit) - has_unit)};
}

static bool has_numbers(const Sheet *s, int column) {
    for (int i = 0; i < s->count; i++)
        if (cell_number(row_cell(&s->rows[i], column), s->decimal_mark, &(double){0})) return true;
    return false;
}

static Status find_column(const Sheet *s, const char *wanted, const Request *q, int *found) {
    AUTO(text_release) Text list = {0};
    int fitting = 0, exact = 0, exact_at = 0;
    for (int column = 1; column < s->width; column++) {
        Label name = heading_of(s, column).name;
        if (!has_numbers(s, column)) continue;
        text_add(&list, "%s%s", list.length ? ", " : "", name.text);
        if (!wanted || strcasecmp(wanted, name.text) == 0 ||
            strcasecmp(wanted, row_cell(&s->names, column)) == 0)
            *found = column, fitting++;
        if (wanted && strcmp(wanted, name.text) == 0) exact_at = column, exact++;
    }
    if (exact == 1) *found = exact_at;
    REQUIRE(fitting == 1 || exact == 1, STATUS_INPUT, "has %s of numbers%s; set %svariable to one of: %s",
            fitting ? "several columns" : "no column",
            wanted ? label(" called '%s'", label_cut(wanted, 60).text).text : "", q->stem.text,
            text_string(&list));
    return STATUS_OK;
}

typedef struct {
    double time, value;
} Entry;

typedef struct {
    Entry *entries; // one for each time, in order
    int count, frame;
    Label time_unit;
    Unit unit;
} Column;

// The time of day may have the second column to itself. Returns the first row without a date, or NULL.
static const Row *take_dates(const Sheet *s, bool is_month_first, Column *c) {
    bool is_named = strcasestr(heading_of(s, 0).name.text, "date");
    for (int i = 0; i < s->count; i++) {
        const Row *row = &s->rows[i];
        double number, clock;
        Date date;
        if (!cell_date(row_cell(row, 0), is_month_first, &date) &&
            !(is_named && cell_number(row_cell(row, 0), s->decimal_mark, &number) &&
              cell_numbered_date(number, &date)))
            return row;
        c->entries[i].time =
            date_seconds(date, CALENDAR_GREGORIAN) + (cell_clock(row_cell(row, 1), &clock) ? clock : 0);
    }
    return NULL;
}

static Status refuse_time(const Row *row) {
    return FAIL(STATUS_INPUT, "has '%s' in its line %d, which is not a time like those before it",
                label_cut(row_cell(row, 0), 40).text, row->line);
}

static Status take_plain_times(const Sheet *s, Column *c) {
    Heading heading = heading_of(s, 0);
    const char *last_word =
        strrchr(heading.name.text, '_') ? strrchr(heading.name.text, '_') : strrchr(heading.name.text, ' ');
    const char *named =
        last_word && !strstr(heading.name.text, " since ") ? last_word + 1 : heading.name.text;
    c->time_unit = *heading.unit.text                                       ? heading.unit
                   : time_unit_named(named) > 0 || strstr(named, " since ") ? label("%s", named)
                                                                            : label("s");
    bool has_numbers = cell_number(row_cell(s->rows, 0), s->decimal_mark, &(double){0});
    if (!has_numbers) c->time_unit = label("s");
    for (int i = 0; i < s->count; i++) {
        const char *cell = row_cell(&s->rows[i], 0);
        double *time = &c->entries[i].time;
        if (has_numbers ? !cell_number(cell, s->decimal_mark, time)
                        : !cell_clock(cell, time) && !duration_parse(cell, time, &(const char *){0}))
            return refuse_time(&s->rows[i]);
    }
    return STATUS_OK;
}

static Status take_times(const Sheet *s, Column *c) {
    AUTO_FREE Entry *other = NEW(Entry, s->count);
    const Row *odd_by_month = take_dates(s, true, &(Column){other}), *odd_by_day = take_dates(s, false, c);
    if (odd_by_day == s->rows && odd_by_month == s->rows) return take_plain_times(s, c);
    if (odd_by_day && odd_by_month) return refuse_time(odd_by_day > odd_by_month ? odd_by_day : odd_by_month);
    for (int i = 0; i < s->count && !odd_by_month; i++) {
        REQUIRE(odd_by_day || other[i].time == c->entries[i].time, STATUS_INPUT,
                "has the date '%s' in its line %d, and none that tells the day from the month; write them "
                "like 2010-02-27",
                label_cut(row_cell(&s->rows[i], 0), 40).text, s->rows[i].line);
        c->entries[i].time = other[i].time;
    }
    double zero = floor(c->entries->time / DAY) * DAY;
    for (int i = 0; i < s->count; i++) c->entries[i].time -= zero;
    c->time_unit = label("seconds since %.40s", label_date(date_at(zero, CALENDAR_GREGORIAN)).text);
    return STATUS_OK;
}

// Rows with a gap in this column are left out, unless the input has a number for those.
static Status take_values(const Sheet *s, int column, double missing, Column *c) {
    for (int i = 0; i < s->count; i++) {
        const char *cell = row_cell(&s->rows[i], column);
        Entry entry = {c->entries[i].time, (missing - c->unit.offset) / c->unit.scale};
        REQUIRE(cell_is_gap(cell) || cell_number(cell, s->decimal_mark, &entry.value), STATUS_INPUT,
                "has '%s' in its line %d, which is not a number", label_cut(cell, 40).text, s->rows[i].line);
        if (!isnan(entry.value)) c->entries[c->count++] = entry;
    }
    return STATUS_OK;
}

static int compare_entries(const void *a, const void *b) {
    const Entry *x = a, *y = b;
    return x->time != y->time ? (x->time > y->time) - (x->time < y->time)
                              : (x->value > y->value) - (x->value < y->value);
}

static Status merge_repeats(const char *path, Column *c) {
    int rows = c->count, differing = 0;
    qsort(c->entries, (size_t)rows, sizeof(Entry), compare_entries);
    c->count = 0;
    for (int first = 0, end; first < rows; first = end) {
        double change = 0;
        for (end = first; end < rows && c->entries[end].time == c->entries[first].time; end++)
            change += c->entries[end].value - c->entries[first].value;
        differing += change != 0;
        c->entries[c->count++] =
            (Entry){c->entries[first].time, c->entries[first].value + change / (end - first)};
    }
    REQUIRE(!differing || 2 * c->count > rows, STATUS_INPUT,
            "has only %d different times in %d rows; its first column must hold the whole time", c->count,
            rows);
    if (differing)
        notice(NOTICE_WARNING, "%s has several values at %d of its times, and their mean is taken", path,
               differing);
    return STATUS_OK;
}

// A track that crosses the date line must not go the long way round.
static void unwrap_longitudes(Heading heading, Column *c) {
    static const char *const NAMES[] = {"lon", "long", "lng", "longitude", NULL};
    for (int i = 1; i < c->count && word_index(heading.name.text, NAMES) >= 0; i++)
        c->entries[i].value -= 360 * round((c->entries[i].value - c->entries[i - 1].value) / 360);
}

static Status read_row(void *context, int row, double *values) {
    const Column *c = context;
    (void)row;
    *values = in_si(c->unit, c->entries[c->frame].value);
    return STATUS_OK;
}

static void turn_to(void *context, int frame) {
    ((Column *)context)->frame = frame;
}

static void release(void *context) {
    AUTO_FREE Column *c = context;
    free(c->entries);
}

static Status choose_frames(Column *c, const Request *q, Slice *slice) {
    AUTO_FREE double *times = NEW(double, c->count);
    for (int i = 0; i < c->count; i++) times[i] = c->entries[i].time;
    Scale scale = {times, c->count, "its first column", c->time_unit.text, "proleptic_gregorian", true};
    REQUIRE(!q->level.kind && !q->select->count && !q->has_outside, STATUS_INPUT,
            "is a table of times, and takes no level, select or outside");
    if (q->time.kind == CHOICE_ALL) {
        TRY(scale_times(&scale, &slice->frames));
        slice->frames.are_as_they_stand = !slice->frames.has_dates;
        slice->time = scale_label_all(&scale);
        return STATUS_OK;
    }
    TRY(scale_choose(&scale, q->time, path_of("%stime", q->stem.text).text, &c->frame));
    slice->time = scale_label(&scale, c->frame);
    return STATUS_OK;
}

// "deg", "degrees_north" or a sign with N, but not "deg C".
static bool is_degree(const char *unit) {
    static const char *const STEMS[] = {"degrees", "degree", "deg", "\u00b0"}, *const ENDS[] = {
                                                                                   "",      "N",    "E",
                                                                                   "north", "east", NULL};
    for (int i = 0; i < COUNT(STEMS); i++) {
        size_t length = strlen(STEMS[i]);
        if (strncasecmp(unit, STEMS[i], length) == 0)
            return word_index(unit + length + strspn(unit + length, " _"), ENDS) >= 0;
    }
    return false;
}

static Status open_column(const char *path, const char *wanted, const Request *q, FileField *field) {
    AUTO(sheet_release) Sheet sheet = {0};
    Column *c = field->data.context;
    int column = 0;
    TRY(sheet_read(path, &sheet));
    TRY(find_column(&sheet, wanted, q, &column));
    Heading heading = heading_of(&sheet, column);
    field->variable = heading.name, field->unit = q->unit ? label_cut(q->unit, 60) : heading.unit;
    field->conversion = c->unit = unit_named(is_degree(field->unit.text) ? "degree" : field->unit.text);
    c->entries = NEW(Entry, sheet.count);
    TRY(take_times(&sheet, c));
    TRY(take_values(&sheet, column, q->missing, c));
    TRY(merge_repeats(path, c));
    unwrap_longitudes(heading, c);
    return choose_frames(c, q, &field->slice);
}

Status field_of_table(const char *path, const char *column, const Request *request, FileField *field) {
    *field = (FileField){{1, 1, .read_row = read_row, NEW(Column, 1)}, release, .turn_to = turn_to};
    REQUIRE(open_column(path, column, request, field) == STATUS_OK, STATUS_INPUT, "%s %s", path,
            failure_message());
    return STATUS_OK;
}
