#include "start/netcdf_variable.h"

#include "start/regrid.h"

#include <math.h>
#include <netcdf.h>
#include <stdlib.h>
#include <strings.h>

enum { MOST_AXES = 8, MOST_MARKS = 8, LONGEST_AXIS = 1 << 24 };
enum { LATITUDE, LONGITUDE, TIME, OTHER };

#define NC(call)                                                                                             \
    do {                                                                                                     \
        int error_ = (call);                                                                                 \
        REQUIRE(error_ == NC_NOERR, STATUS_INPUT, "cannot be read: %s", nc_strerror(error_));                \
    } while (0)

typedef struct {
    int place, length; // among the variable's axes; the length is 0 if there is no such axis
    double *values;
} Axis;

typedef struct {
    int file, id;
    Axis axes[OTHER];
    size_t start[MOST_AXES], count[MOST_AXES];
    double scale, offset, wrap, valid[2], marks[MOST_MARKS + 1];
    int mark_count, columns;
    bool south_first, westward;
    double *raw, *theta;
} Variable;

Label netcdf_text(int file, int variable, const char *attribute) {
    Label text = {""};
    nc_type type;
    size_t length;
    char *string = NULL;
    if (nc_inq_att(file, variable, attribute, &type, &length) != NC_NOERR) return text;
    if (type == NC_CHAR && length < sizeof text.text) nc_get_att_text(file, variable, attribute, text.text);
    if (type == NC_STRING && length == 1 &&
        nc_get_att_string(file, variable, attribute, &string) == NC_NOERR) {
        text = label("%s", string ? string : "");
        nc_free_string(1, &string);
    }
    return text;
}

// Returns how many numbers the attribute has.
static int get_numbers(const Variable *v, const char *attribute, double *numbers, size_t most) {
    size_t length;
    bool found = nc_inq_attlen(v->file, v->id, attribute, &length) == NC_NOERR && length <= most &&
                 nc_get_att_double(v->file, v->id, attribute, numbers) == NC_NOERR;
    return found ? (int)length : 0;
}

static int kind_of_axis(int file, int coordinate, const char *name) {
    static const char *const signs[OTHER][8] = {
        {"lat", "latitude", "degrees_north", "degree_north", "degrees_N", "Y", NULL},
        {"lon", "longitude", "degrees_east", "degree_east", "degrees_E", "X", NULL},
        {"time", "valid_time", "T", NULL},
    };
    static const char *const attributes[] = {"units", "standard_name", "axis"};
    for (int i = 0; i <= COUNT(attributes); i++) {
        Label sign = i == COUNT(attributes) ? label("%s", name)
                     : coordinate >= 0      ? netcdf_text(file, coordinate, attributes[i])
                                            : (Label){""};
        for (int kind = 0; kind < OTHER; kind++)
            if (word_index(sign.text, signs[kind]) >= 0) return kind;
    }
    return OTHER;
}

// The variable that holds a dimension's values: the one of its name, or else a latitude or longitude along
// it.
static int coordinate_of(int file, int dimension, const char *dimension_name) {
    int count = 0, found = -1;
    nc_inq_nvars(file, &count);
    for (int id = 0, rank, along; id < count; id++) {
        char name[NC_MAX_NAME + 1];
        if (nc_inq_var(file, id, name, NULL, &rank, NULL, NULL) != NC_NOERR || rank != 1) continue;
        if (nc_inq_vardimid(file, id, &along) != NC_NOERR || along != dimension) continue;
        if (strcasecmp(name, dimension_name) == 0) return id;
        if (kind_of_axis(file, id, name) != OTHER) found = id;
    }
    return found;
}

static Status take_axis(Variable *v, int place, int dimension) {
    char name[NC_MAX_NAME + 1];
    size_t length;
    int unlimited = -1;
    NC(nc_inq_dim(v->file, dimension, name, &length));
    NC(nc_inq_unlimdim(v->file, &unlimited));
    int coordinate = coordinate_of(v->file, dimension, name);
    if (coordinate >= 0) NC(nc_inq_varname(v->file, coordinate, name));
    int kind = kind_of_axis(v->file, coordinate, name);
    if (kind == OTHER && dimension == unlimited) kind = TIME;
    v->count[place] = 1;
    REQUIRE(length >= 1 && length <= LONGEST_AXIS, STATUS_INPUT, "has %zu values along '%s'", length, name);
    if (kind == OTHER || v->axes[kind].length) {
        REQUIRE(length == 1, STATUS_INPUT,
                "has %zu values along '%s', which is not a latitude, a longitude or a time; select one first",
                length, name);
        return STATUS_OK;
    }
    REQUIRE(coordinate >= 0 || kind == TIME, STATUS_INPUT, "has no values for its axis '%s'", name);
    Axis *axis = &v->axes[kind];
    *axis = (Axis){place, (int)length, NEW(double, length)};
    for (int i = 0; i < axis->length; i++) axis->values[i] = i;
    if (coordinate >= 0) NC(nc_get_var_double(v->file, coordinate, axis->values));
    return STATUS_OK;
}

static Status take_latitudes(Variable *v) {
    const Axis *lat = &v->axes[LATITUDE];
    int n = lat->length;
    v->south_first = lat->values[0] < lat->values[n - 1];
    v->theta = NEW(double, n);
    double widest = 0;
    for (int i = 0; i < n; i++) {
        v->theta[i] = (90 - lat->values[v->south_first ? n - 1 - i : i]) * PI / 180;
        REQUIRE(v->theta[i] > (i ? v->theta[i - 1] : -1e-6) && v->theta[i] < PI + 1e-6, STATUS_INPUT,
                "needs latitudes in order, in degrees from -90 to 90");
        if (i) widest = fmax(widest, v->theta[i] - v->theta[i - 1]);
    }
    REQUIRE(n >= 3 && fmax(v->theta[0], PI - v->theta[n - 1]) <= 1.51 * widest, STATUS_INPUT,
            "does not cover the sphere: its latitudes go from %g to %g degrees", lat->values[0],
            lat->values[n - 1]);
    return STATUS_OK;
}

static Status take_longitudes(Variable *v) {
    const double *lon = v->axes[LONGITUDE].values;
    int n = v->axes[LONGITUDE].length;
    // Some files repeat the first column at the end.
    v->columns = n > 2 && fabs(remainder(lon[n - 1] - lon[0], 360)) < 1e-3 ? n - 1 : n;
    v->westward = n > 2 && remainder(lon[1] - lon[0], 360) < 0;
    double gap = (v->westward ? -360.0 : 360.0) / v->columns;
    for (int i = 0; i < v->columns; i++)
        REQUIRE(
            fabs(remainder(lon[i] - lon[0] - i * gap, 360)) < 0.01 * fabs(gap), STATUS_INPUT,
            "needs evenly spaced longitudes around the whole sphere, in degrees; its own go from %g to %g",
            lon[0], lon[n - 1]);
    v->count[v->axes[LONGITUDE].place] = (size_t)v->columns;
    v->raw = NEW(double, v->columns);
    return STATUS_OK;
}

static Status take_time(Variable *v, double time) {
    const Axis *axis = &v->axes[TIME];
    if (!axis->length) return STATUS_OK;
    int best = axis->length - 1;
    for (int i = 0; i < axis->length; i++)
        if (fabs(axis->values[i] - time) < fabs(axis->values[best] - time)) best = i;
    REQUIRE(isnan(time) || fabs(axis->values[best] - time) <= 1e-7 * fabs(time), STATUS_INPUT,
            "has no time %.10g for initial.from_time; the nearest, in the file's own units, is %.10g", time,
            axis->values[best]);
    v->start[axis->place] = (size_t)best;
    return STATUS_OK;
}

static void take_packing(Variable *v, nc_type type) {
    get_numbers(v, "scale_factor", &v->scale, 1);
    get_numbers(v, "add_offset", &v->offset, 1);
    get_numbers(v, "valid_range", v->valid, 2);
    get_numbers(v, "valid_min", v->valid, 1);
    get_numbers(v, "valid_max", v->valid + 1, 1);
    // Files disagree on whether the range of packed values is itself packed.
    if (v->scale != 1 || v->offset != 0) v->valid[0] = -(v->valid[1] = INFINITY);
    v->marks[0] = type == NC_DOUBLE  ? NC_FILL_DOUBLE
                  : type == NC_FLOAT ? NC_FILL_FLOAT
                  : type == NC_INT   ? NC_FILL_INT
                                     : NAN;
    get_numbers(v, "_FillValue", v->marks, 1);
    v->mark_count = 1 + get_numbers(v, "missing_value", v->marks + 1, MOST_MARKS);
    for (int i = 0; type == NC_FLOAT && i < v->mark_count; i++) v->marks[i] = (float)v->marks[i];
    if (strcasecmp(netcdf_text(v->file, v->id, "_Unsigned").text, "true") == 0)
        v->wrap = type == NC_BYTE ? 0x1p8 : type == NC_SHORT ? 0x1p16 : 0x1p32;
}

static Status read_row(void *context, int row, double *values) {
    Variable *v = context;
    const Axis *lat = &v->axes[LATITUDE];
    int stored = v->south_first ? lat->length - 1 - row : row;
    v->start[lat->place] = (size_t)stored;
    NC(nc_get_vara_double(v->file, v->id, v->start, v->count, v->raw));
    for (int i = 0; i < v->columns; i++) {
        double x = v->raw[i];
        bool missing = !isfinite(x) || x < v->valid[0] || x > v->valid[1];
        for (int k = 0; k < v->mark_count; k++) missing |= x == v->marks[k];
        REQUIRE(!missing, STATUS_INPUT,
                "has a missing value at latitude %g, longitude %g; fill its gaps first", lat->values[stored],
                v->axes[LONGITUDE].values[i]);
        values[v->westward ? (v->columns - i) % v->columns : i] =
            (x < 0 ? x + v->wrap : x) * v->scale + v->offset;
    }
    return STATUS_OK;
}

static Status describe(Variable *v, double time) {
    int rank, dimensions[MOST_AXES];
    nc_type type;
    NC(nc_inq_var(v->file, v->id, NULL, &type, &rank, NULL, NULL));
    REQUIRE(rank <= MOST_AXES, STATUS_INPUT, "has too many dimensions");
    NC(nc_inq_vardimid(v->file, v->id, dimensions));
    for (int place = 0; place < rank; place++) TRY(take_axis(v, place, dimensions[place]));
    REQUIRE(v->axes[LATITUDE].values && v->axes[LONGITUDE].values, STATUS_INPUT,
            "does not have a latitude and a longitude as its dimensions");
    take_packing(v, type);
    TRY(take_latitudes(v));
    TRY(take_longitudes(v));
    return take_time(v, time);
}

Status netcdf_resample(int file, int variable, double time, bool is_vector, Grid grid, Band band,
                       double *values) {
    Variable v = {file, variable, .scale = 1, .valid = {-INFINITY, INFINITY}};
    Status status = describe(&v, time);
    if (status == STATUS_OK) {
        Gridded data = {v.axes[LATITUDE].length,
                        v.columns,
                        v.theta,
                        remainder(v.axes[LONGITUDE].values[0], 360) * PI / 180,
                        is_vector,
                        read_row,
                        &v};
        // A coarse grid would skip rows, and with them their missing values.
        double *row = NEW(double, v.columns);
        for (int i = 0; band.first == 0 && i < data.rows && status == STATUS_OK; i++)
            status = read_row(&v, i, row);
        free(row);
        if (status == STATUS_OK) status = resample(&data, grid, band, values);
    }
    for (int kind = 0; kind < OTHER; kind++) free(v.axes[kind].values);
    free(v.raw);
    free(v.theta);
    return status;
}
