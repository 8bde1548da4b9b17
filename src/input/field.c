// A field of a dataset, on a latitude-longitude grid.
#include "input/field.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { MOST_MARKS = 8, VALUES_AT_ONCE = 1 << 22 };

typedef struct {
    const Dataset *dataset;
    const Array *array;
    Request request;
    Axis lat, lon;
    double *lats, *lons, *theta, *phi;
    size_t start[MOST_RANK], count[MOST_RANK];
    Unit packing, unit;
    double wrap, valid[2], marks[MOST_MARKS + 1];
    int mark_count, columns, time_place;
    bool south_first, westward, has_values, is_regional;
    Band held; // some rows, as they are stored
    double *block;
} Reader;

static void release(void *context) {
    Reader *r = context;
    void *all[] = {r->lats, r->lons, r->theta, r->phi, r->block, r};
    for (int i = 0; i < COUNT(all); i++) free(all[i]);
}

static Status read_degrees(const Reader *r, const Axis *axis, double **degrees) {
    REQUIRE(axis->coordinate, STATUS_INPUT, "has no values for its axis '%s'", axis->name);
    TRY(axis_values(r->dataset, axis, degrees));
    if (strncasecmp(array_text(axis->coordinate, "units"), "rad", 3) == 0)
        for (size_t i = 0; i < axis->length; i++) (*degrees)[i] *= 180 / PI;
    return STATUS_OK;
}

static Label hint_at_outside(const Reader *r) {
    return r->request.is_start
               ? (Label){""}
               : label("; %.60soutside gives the value beyond a region", r->request.stem.text);
}

static Status take_latitudes(Reader *r) {
    TRY(read_degrees(r, &r->lat, &r->lats));
    int n = (int)r->lat.length;
    r->south_first = r->lats[0] < r->lats[n - 1];
    r->theta = NEW(double, n);
    double widest = 0;
    for (int i = 0; i < n; i++) {
        r->theta[i] = (90 - r->lats[r->south_first ? n - 1 - i : i]) * PI / 180;
        REQUIRE(r->theta[i] > (i ? r->theta[i - 1] : -1e-6) && r->theta[i] < PI + 1e-6, STATUS_INPUT,
                "needs latitudes in order, in degrees from -90 to 90");
        if (i) widest = fmax(widest, r->theta[i] - r->theta[i - 1]);
    }
    r->is_regional = n < 3 || fmax(r->theta[0], PI - r->theta[n - 1]) > 1.51 * widest;
    REQUIRE(!r->is_regional || (r->request.has_outside && n > 1), STATUS_INPUT,
            "does not cover the sphere: its latitudes go from %g to %g degrees%s", r->lats[0], r->lats[n - 1],
            hint_at_outside(r).text);
    return STATUS_OK;
}

// Takes a region's columns eastwards, whichever way the file has them.
static Status take_region(Reader *r, double span) {
    int n = r->columns;
    REQUIRE(n > 1, STATUS_INPUT, "needs two longitudes or more");
    r->is_regional = true;
    r->westward = span < 0;
    r->phi = NEW(double, n);
    for (int i = 0; i < n; i++) {
        double own = r->lons[r->westward ? n - 1 - i : i] * PI / 180;
        r->phi[i] = i ? r->phi[i - 1] + remainder(own - r->phi[i - 1], 2 * PI) : own;
        REQUIRE(isfinite(own) && (i == 0 || (r->phi[i] > r->phi[i - 1] && r->phi[i] < r->phi[0] + 2 * PI)),
                STATUS_INPUT, "needs longitudes in order, in degrees");
    }
    return STATUS_OK;
}

static Status take_longitudes(Reader *r) {
    TRY(read_degrees(r, &r->lon, &r->lons));
    const double *lon = r->lons;
    int n = (int)r->lon.length;
    double span = 0;
    for (int i = 1; i < n; i++) span += remainder(lon[i] - lon[i - 1], 360);
    // Some files repeat their first columns at the end.
    r->columns = fabs(span) > 1 ? (int)fmin(n, round(360 * (n - 1) / fabs(span))) : n;
    r->westward = n > 2 && span < 0;
    double gap = (r->westward ? -360.0 : 360.0) / r->columns;
    bool is_round = true;
    for (int i = 0; i < r->columns; i++)
        is_round &= fabs(remainder(lon[i] - lon[0] - i * gap, 360)) < 0.1 * fmin(fabs(gap), 10);
    r->count[r->lon.place] = (size_t)r->columns;
    if (r->request.has_outside && (r->is_regional || !is_round)) return take_region(r, span);
    REQUIRE(is_round, STATUS_INPUT,
            "needs evenly spaced longitudes around the whole sphere, in degrees; its own go from %g to %g%s",
            lon[0], lon[n - 1], hint_at_outside(r).text);
    return STATUS_OK;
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
    for (int i = 0; a->kind == 'f' && a->bytes == sizeof(float) && i < r->mark_count; i++)
        r->marks[i] = (float)r->marks[i];
    if (is_unsigned && a->kind == 'i') r->wrap = ldexp(1, 8 * a->bytes);
    for (int i = 0; i < 2; i++) r->valid[i] = unwrapped(r, r->valid[i]);
}

static Status hold_row(Reader *r, int stored) {
    if (band_has(r->held, stored)) return STATUS_OK;
    int height = clamp_int(VALUES_AT_ONCE / r->columns, 1, (int)r->lat.length);
    Band rows = band_overlap((Band){stored / height * height, height}, (Band){0, (int)r->lat.length});
    if (!r->block) r->block = NEW(double, (size_t)height * r->columns);
    r->start[r->lat.place] = (size_t)rows.first;
    r->count[r->lat.place] = (size_t)rows.count;
    TRY(r->dataset->read(r->dataset, r->array, r->start, r->count, r->block));
    r->held = rows;
    return STATUS_OK;
}

static Status refuse_gap(const Reader *r, double raw, int row, int column) {
    return FAIL(STATUS_INPUT, "has a %s at latitude %g, longitude %g; %s",
                raw == r->array->unwritten ? "missing value that was never written" : "missing value",
                r->lats[row], r->lons[column],
                r->request.is_start
                    ? "an entry of 'inputs' can fill such gaps, with 'missing'"
                    : path_of("set %smissing to the number for such gaps", r->request.stem.text).text);
}

static Status convert_row(Reader *r, int row, double *values) {
    int stored = r->south_first ? (int)r->lat.length - 1 - row : row;
    TRY(hold_row(r, stored));
    bool is_transposed = r->lon.place < r->lat.place;
    const double *raw = r->block + (size_t)(stored - r->held.first) * (is_transposed ? 1 : r->columns);
    for (int i = 0; i < r->columns; i++) {
        double x = raw[(size_t)i * (is_transposed ? r->held.count : 1)];
        bool is_missing = !isfinite(x) || unwrapped(r, x) < r->valid[0] || unwrapped(r, x) > r->valid[1] ||
                          x == r->array->unwritten;
        for (int k = 0; k < r->mark_count; k++) is_missing |= x == r->marks[k];
        if (is_missing && isnan(r->request.missing)) return refuse_gap(r, x, stored, i);
        r->has_values |= !is_missing;
        values[r->westward ? (r->columns - i - r->is_regional) % r->columns : i] =
            is_missing ? r->request.missing : in_si(r->unit, in_si(r->packing, unwrapped(r, x)));
    }
    return STATUS_OK;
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
    double *row = NEW(double, r->columns);
    Status status = STATUS_OK;
    for (int i = 0; i < (int)r->lat.length && !r->has_values && status == STATUS_OK; i++)
        status = convert_row(r, i, row);
    free(row);
    TRY(status);
    REQUIRE(r->has_values, STATUS_INPUT, "has no value at all here: all are missing, or were never written");
    return STATUS_OK;
}

static Status describe(Reader *r, FileField *field) {
    REQUIRE(array_is_field(r->dataset, r->array), STATUS_INPUT,
            "does not have a latitude and a longitude as its dimensions; 'cdo remapcon,r360x180 IN OUT' "
            "brings other grids to those");
    Axes axes = axes_of(r->dataset, r->array);
    r->lat = *axes_find(&axes, KIND_LATITUDE);
    r->lon = *axes_find(&axes, KIND_LONGITUDE);
    for (int i = 0; i < MOST_RANK; i++) r->count[i] = 1;
    take_packing(r);
    TRY(take_latitudes(r));
    TRY(take_longitudes(r));
    TRY(slice_choose(r->dataset, r->array, &r->request, &field->slice));
    memcpy(r->start, field->slice.start, sizeof r->start);
    r->time_place = field->slice.time_place;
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
    TRY(about(r, describe(r, field)));
    field->data = (Gridded){(int)r->lat.length,
                            r->columns,
                            r->theta,
                            remainder(r->lons[0], 360) * PI / 180,
                            false,
                            read_row,
                            r,
                            r->phi,
                            request->outside};
    field->turn_to = turn_to;
    return STATUS_OK;
}
