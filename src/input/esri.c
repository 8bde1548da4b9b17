// ESRI's ASCII grids: lines of a key and a number, and then the values from the north-west.
#include "input/raster.h"

#include <ctype.h>

enum { COLUMNS, ROWS, WEST_EDGE, SOUTH_EDGE, WEST, SOUTH, GAP, COLUMN_GAP, ROW_GAP, NO_DATA, HEADER_KEYS };
static const char *const KEYS[] = {"ncols",    "nrows", "xllcorner", "yllcorner",    "xllcenter", "yllcenter",
                                   "cellsize", "dx",    "dy",        "nodata_value", NULL};

#define BYTE_ORDER_MARK "\357\273\277"

// The next word of the file, which is empty at its end.
static Label next_word(FILE *stream) {
    Label word = {""};
    size_t length = 0;
    for (int c; (c = getc_unlocked(stream)) != EOF && !(isspace(c) && length);)
        if (!isspace(c) && length + 1 < sizeof word.text) word.text[length++] = (char)c;
    return strncmp(word.text, BYTE_ORDER_MARK, 3) == 0 ? label("%s", word.text + 3) : word;
}

// ArcGIS writes a decimal comma where the system has one.
static bool read_number(Label word, double *number) {
    char *comma = strchr(word.text, ','), *end;
    if (comma) *comma = '.';
    *number = strtod(word.text, &end);
    return end != word.text && !*end;
}

// GeoClaw puts each number before its key.
static bool read_entry(Label first, FILE *stream, double *header) {
    long after = ftell(stream);
    Label second = next_word(stream);
    int key = word_index(first.text, KEYS), late_key = word_index(second.text, KEYS);
    if (key >= 0 && read_number(second, &header[key])) return true;
    if (late_key >= 0 && read_number(first, &header[late_key])) return true;
    fseek(stream, after, SEEK_SET);
    return false;
}

// It returns the first word after the header.
static Label read_header(FILE *stream, double *header) {
    for (int key = 0; key < HEADER_KEYS; key++) header[key] = NAN;
    Label word = next_word(stream);
    while (read_entry(word, stream, header)) word = next_word(stream);
    return word;
}

bool is_esri_ascii(const char *path) {
    Label start = file_start(path);
    return !is_netcdf(path) && (strcasestr(start.text, KEYS[COLUMNS]) || strcasestr(start.text, KEYS[ROWS]));
}

static double either(double given, double otherwise) {
    return isnan(given) ? otherwise : given;
}

static Status take_header(const double *header, double bytes, Raster *r) {
    r->column_gap = either(header[COLUMN_GAP], header[GAP]),
    r->row_gap = either(header[ROW_GAP], header[GAP]);
    r->west = either(header[WEST], header[WEST_EDGE] + r->column_gap / 2);
    r->north = either(header[SOUTH], header[SOUTH_EDGE] + r->row_gap / 2) + (header[ROWS] - 1) * r->row_gap;
    REQUIRE(header[COLUMNS] >= 1 && header[ROWS] >= 1 && r->column_gap > 0 && r->row_gap > 0 &&
                isfinite(r->west + r->north),
            STATUS_INPUT, "its header needs ncols, nrows, xllcorner, yllcorner and cellsize");
    REQUIRE(2 * header[COLUMNS] * header[ROWS] <= bytes, STATUS_INPUT,
            "it is cut short, and cannot hold %g x %g values", header[COLUMNS], header[ROWS]);
    REQUIRE(header[COLUMNS] * header[ROWS] * sizeof(double) < host_memory_left(), STATUS_INPUT,
            "its values need more memory than this machine has left");
    r->columns = (size_t)header[COLUMNS], r->rows = (size_t)header[ROWS];
    return STATUS_OK;
}

static Status read_values(FILE *stream, Label word, Raster *r) {
    size_t count = r->rows * r->columns;
    r->values = NEW(double, count);
    for (size_t i = 0; i < count; i++, word = next_word(stream)) {
        REQUIRE(*word.text, STATUS_INPUT, "it is cut short, after %zu of its %zu values", i, count);
        REQUIRE(read_number(word, &r->values[i]), STATUS_INPUT, "'%s' in its row %zu is not a number",
                label_cut(word.text, 30).text, i / r->columns + 1);
    }
    REQUIRE(!*word.text || *word.text == '\032', STATUS_INPUT,
            "it has more than the %zu x %zu values that its header gives", r->columns, r->rows);
    return STATUS_OK;
}

// A file of the same name, with the ending .prj, may name a projection.
static bool names_projection(const char *path) {
    const char *dot = strrchr(path_name(path), '.');
    AUTO(text_release) Text text = {0};
    file_read(path_of("%.*s.prj", (int)(dot ? (size_t)(dot - path) : strlen(path)), path).text, 1 << 16,
              &text);
    return strstr(text_string(&text), "PROJCS") || strstr(text_string(&text), "PROJCRS") ||
           strstr(text_string(&text), "UTM");
}

Status esri_open(Dataset *d) {
    FILE *stream = fopen(d->path.text, "rb");
    REQUIRE(stream, STATUS_INPUT, "cannot read %s", d->path.text);
    fseek(stream, 0, SEEK_END);
    double bytes = (double)ftell(stream), header[HEADER_KEYS];
    fseek(stream, 0, SEEK_SET);
    Raster raster = {0};
    Label first = read_header(stream, header);
    Status status = take_header(header, bytes, &raster);
    if (status == STATUS_OK) status = read_values(stream, first, &raster);
    fclose(stream);
    Array z = {.attributes = cJSON_CreateObject(), 'f', sizeof(double), NAN};
    if (!isnan(header[NO_DATA])) cJSON_AddNumberToObject(z.attributes, "_FillValue", header[NO_DATA]);
    bool is_beyond_poles =
        fmax(fabs(raster.north), fabs(raster.north - ((double)raster.rows - 1) * raster.row_gap)) > 90.001;
    raster_install(
        d, raster,
        is_beyond_poles || (status == STATUS_OK && names_projection(d->path.text)) ? "m" : "degree", z);
    REQUIRE(status == STATUS_OK, status, "cannot read %s as an ESRI ASCII grid: %s", d->path.text,
            failure_message());
    return STATUS_OK;
}
