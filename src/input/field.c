// The values of a dataset's field, row by row.
#include "input/field.h"

#include "input/cut.h"
#include "input/placement.h"

#include <strings.h>

enum { MOST_MARKS = 8, MOST_PIECES = 2, VALUES_AT_ONCE = 1 << 22 };

typedef struct {
    const Dataset *dataset;
    const Array *array;
    Request request;
    Placement at;
    size_t start[MOST_RANK], count[MOST_RANK];
    Unit packing, unit;
    double wrap, valid[2], marks[MOST_MARKS + 1];
    int mark_count, time_place;
    bool has_values;
    // As they are stored: the rows that are needed, and those that are held; and the columns, which may come
    // in pieces.
    Band rows, held, pieces[MOST_PIECES];
    double *block;
} Reader;

static void release(void *context) {
    AUTO_FREE Reader *r = context;
    placement_release(&r->at);
    free(r->block);
}

// The unsigned number that a signed one stands for.
static double unwrapped(const Reader *r, double stored) {
    return stored < 0 ? stored + r->wrap : stored;
}

static void take_packing(Reader *r) {
    const Array *a = r->array;
    array_numbers(a, "scale_factor", &r->packing.scale, 1);
    array_numbers(a, "add_offset", &r->packing.offset, 1);
    array_numbers(a, "valid_range", r->valid, 2);
    array_numbers(a, "valid_min", r->valid, 1);
    array_numbers(a, "valid_max", r->valid + 1, 1);
    bool is_unsigned = strcasecmp(array_text(a, "_Unsigned"), "true") == 0;
    // Files disagree on whether the range of packed values is itself packed, unless its type says so.
    if ((r->packing.scale != 1 || r->packing.offset != 0 || is_unsigned) && !a->has_packed_range)
        r->valid[0] = -(r->valid[1] = INFINITY);
    r->mark_count = array_numbers(a, "_FillValue", r->marks, 1);
    r->mark_count += array_numbers(a, "missing_value", r->marks + r->mark_count, MOST_MARKS);
    if (cJSON_GetArraySize(json_member(a->attributes, "missing_value")) > MOST_MARKS)
        notice(NOTICE_WARNING,
               "of the missing values that '%s' lists, only the first %d are taken for missing", a->name,
               MOST_MARKS);
    for (int i = 0; a->kind == 'f' && a->bytes == sizeof(float) && i < r->mark_count; i++)
        r->marks[i] = (float)r->marks[i];
    if (is_unsigned && a->kind == 'i') r->wrap = ldexp(1, 8 * a->bytes);
    for (int i = 0; i < 2; i++) r->valid[i] = unwrapped(r, r->valid[i]);
}

static void narrow(void *context, Window cells) {
    Reader *r = context;
    int ends[] = {placement_stored_row(&r->at, cells.rings.first),
                  placement_stored_row(&r->at, band_end(cells.rings) - 1)},
        n = r->at.columns;
    r->rows = (Band){min_int(ends[0], ends[1]), abs(ends[1] - ends[0]) + 1};
    if (cells.columns.count >= n) return;
    // Taking the column of a column gives the stored one.
    int first = placement_column(
        &r->at, wrap_index(r->at.westward ? band_end(cells.columns) - 1 : cells.columns.first, n));
    r->pieces[0] = band_overlap((Band){first, cells.columns.count}, (Band){0, n});
    r->pieces[1] = (Band){0, cells.columns.count - r->pieces[0].count};
}

static Status hold_row(Reader *r, int stored) {
    if (band_has(r->held, stored)) return STATUS_OK;
    int columns = r->pieces[0].count + r->pieces[1].count,
        height = clamp_int(VALUES_AT_ONCE / columns, 1, r->rows.count);
    Band rows = band_overlap((Band){stored - (stored - r->rows.first) % height, height}, r->rows);
    if (!r->block) r->block = NEW(double, (size_t)height *columns);
    r->start[r->at.down.place] = (size_t)rows.first;
    r->count[r->at.down.place] = (size_t)rows.count;
    double *block = r->block;
    for (const Band *piece = r->pieces; piece < r->pieces + MOST_PIECES && piece->count;
         block += (size_t)rows.count * piece++->count) {
        r->start[r->at.along.place] = (size_t)piece->first;
        r->count[r->at.along.place] = (size_t)piece->count;
        TRY(r->dataset->read(r->dataset, r->array, r->start, r->count, block));
    }
    r->held = rows;
    return STATUS_OK;
}

static Status refuse_gap(const Reader *r, double raw, int row, int column) {
    return FAIL(STATUS_INPUT, "has a %s at %s; %s",
                raw == r->array->unwritten ? "missing value that was never written" : "missing value",
                placement_label(&r->at, row, column).text,
                r->request.is_start
                    ? "an entry of 'inputs' can fill such gaps, with 'missing'"
                    : path_of("set %smissing to the number for such gaps", r->request.stem.text).text);
}

static Status convert_piece(Reader *r, const double *block, int stored, Band piece, double *values) {
    bool is_transposed = r->at.along.place < r->at.down.place;
    const double *raw = block + (size_t)(stored - r->held.first) * (is_transposed ? 1 : piece.count);
    for (int i = piece.first; i < band_end(piece); i++) {
        double x = raw[(size_t)(i - piece.first) * (is_transposed ? r->held.count : 1)];
        bool is_missing = !isfinite(x) || unwrapped(r, x) < r->valid[0] || unwrapped(r, x) > r->valid[1] ||
                          x == r->array->unwritten;
        for (int k = 0; k < r->mark_count; k++) is_missing |= x == r->marks[k];
        if (is_missing && isnan(r->request.missing)) return refuse_gap(r, x, stored, i);
        r->has_values |= !is_missing;
        values[placement_column(&r->at, i)] =
            is_missing ? r->request.missing : in_si(r->unit, in_si(r->packing, unwrapped(r, x)));
    }
    return STATUS_OK;
}

static Status convert_row(Reader *r, int row, double *values) {
    int stored = placement_stored_row(&r->at, row);
    TRY(hold_row(r, stored));
    TRY(convert_piece(r, r->block, stored, r->pieces[0], values));
    return convert_piece(r, r->block + (size_t)r->held.count * r->pieces[0].count, stored, r->pieces[1],
                         values);
}

static Status about(const Reader *r, Status status) {
    REQUIRE(status == STATUS_OK, status, "the variable '%s' of %s %s", r->array->name, r->dataset->path.text,
            failure_message());
    return STATUS_OK;
}

static Status read_row(void *context, int row, double *values) {
    return about(context, convert_row(context, row, values));
}

static void turn_to(void *context, int frame) {
    Reader *r = context;
    if (r->start[r->time_place] != (size_t)frame) r->held = (Band){0};
    r->start[r->time_place] = (size_t)frame;
}

// `missing` is for the land or the sea, and must not hide a field that is not there at all.
static Status check_not_empty(Reader *r) {
    AUTO_FREE double *row = NEW(double, r->at.columns);
    for (int i = 0; i < r->at.rows && !r->has_values; i++)
        if (band_has(r->rows, placement_stored_row(&r->at, i))) TRY(convert_row(r, i, row));
    REQUIRE(r->has_values, STATUS_INPUT, "has no value at all here: all are missing, or were never written");
    return STATUS_OK;
}

static Status describe(Reader *r, FileField *field) {
    TRY(placement_find(r->dataset, r->array, &r->request, &r->at));
    for (int i = 0; i < MOST_RANK; i++) r->count[i] = 1;
    r->rows = (Band){0, (int)r->at.down.length}, r->pieces[0] = (Band){0, r->at.columns};
    take_packing(r);
    TRY(slice_choose(r->dataset, r->array, &r->request, &field->slice));
    memcpy(r->start, field->slice.start, sizeof r->start);
    r->time_place = field->slice.time_place;
    field->data = placement_gridded(&r->at);
    field->data.read_row = read_row, field->data.context = r, field->data.narrow = narrow;
    field->data.outside = r->request.has_outside ? r->request.outside : NAN;
    field->turn_to = turn_to;
    TRY(field_cut(field, &r->request));
    return check_not_empty(r);
}

Status field_of_array(const Dataset *dataset, const Array *array, const Request *request, FileField *field) {
    Reader *r = NEW(Reader, 1);
    const char *text = request->unit ? request->unit : array_text(array, "units");
    Unit unit = unit_of_array(array, request->unit);
    if (request->wanted_unit && *text) unit = unit_into(unit, text, request->wanted_unit);
    *r = (Reader){dataset, array, *request, .packing = {1}, unit, .valid = {-INFINITY, INFINITY}};
    *field =
        (FileField){{.context = r}, release, label_cut(array->name, 80), .unit = label_cut(text, 60), unit};
    return about(r, describe(r, field));
}
