#include "input/axes.h"

#include "input/units.h"

#include <strings.h>

enum { LONGEST_AXIS = 1 << 24 };

static const char *const UNITS[KIND_OTHER][12] = {
    {"degrees_north", "degree_north", "degrees_N", "degree_N", "degreesN", "degreeN", "degrees north"},
    {"degrees_east", "degree_east", "degrees_E", "degree_E", "degreesE", "degreeE", "degrees east"}};

static AxisKind kind_among(const char *word, const char *const signs[KIND_OTHER][12]) {
    AxisKind kind = KIND_LATITUDE;
    while (kind < KIND_OTHER && word_index(word, signs[kind]) < 0) kind++;
    return kind;
}

bool is_projected(const Array *coordinate) {
    return strncmp(array_text(coordinate, "standard_name"), "projection_", strlen("projection_")) == 0;
}

AxisKind axis_kind(const Array *coordinate, const char *name) {
    static const char *const standard[KIND_OTHER][12] = {
        {"latitude"}, {"longitude"}, {"time"}, {"air_pressure", "height", "altitude", "depth"}};
    static const char *const letters[KIND_OTHER][12] = {{"Y"}, {"X"}, {"T"}, {"Z"}};
    static const char *const names[KIND_OTHER][12] = {{"lat", "latitude", "y", "northing"},
                                                      {"lon", "longitude", "x", "easting"},
                                                      {"time", "valid_time", "t"},
                                                      {"level", "lev", "plev"}};
    const char *unit = array_text(coordinate, "units"), *meaning = array_text(coordinate, "standard_name");
    // The coordinates of a rotated grid look like a latitude and a longitude, but are not.
    if (strncmp(meaning, "grid_l", 6) == 0) return KIND_OTHER;
    if (is_projected(coordinate)) return strstr(meaning, "_y_") ? KIND_LATITUDE : KIND_LONGITUDE;
    AxisKind kind = strcasestr(unit, " since ") ? KIND_TIME : kind_among(unit, UNITS);
    if (kind == KIND_OTHER) kind = kind_among(meaning, standard);
    if (kind == KIND_OTHER) kind = kind_among(array_text(coordinate, "axis"), letters);
    if (kind != KIND_OTHER) return kind;
    if (*array_text(coordinate, "positive") ||
        (strncasecmp(unit, "degree", 6) != 0 && strcmp(unit_named(unit).si.text, "m-1 kg s-2") == 0))
        return KIND_LEVEL;
    return kind_among(without_group(name), names);
}

bool is_geographic(const Array *coordinate) {
    static const char *const meanings[] = {"latitude", "longitude", NULL};
    const char *unit = array_text(coordinate, "units");
    return axis_kind(coordinate, "") <= KIND_LONGITUDE &&
           (word_index(array_text(coordinate, "standard_name"), meanings) >= 0 ||
            kind_among(unit, UNITS) <= KIND_LONGITUDE);
}

// The array that holds a dimension's values: the one of its name, or else one along it that has a kind. An
// axis that is only said to go along Y or X yields to a true latitude or longitude.
static const Array *coordinate_of(const Dataset *d, const char *dimension) {
    const Array *own = NULL, *other = NULL, *geographic = NULL;
    for (const Array *a = d->arrays; a < d->arrays + d->count; a++) {
        if (!a->kind || a->rank != 1 || strcmp(a->dimensions[0].text, dimension) != 0) continue;
        if (!own && strcasecmp(a->name, dimension) == 0) own = a;
        if (!other && axis_kind(a, a->name) != KIND_OTHER) other = a;
        if (!geographic && is_geographic(a)) geographic = a;
    }
    bool yields =
        own && geographic && !is_geographic(own) && axis_kind(own, own->name) == axis_kind(geographic, "");
    return yields ? geographic : own ? own : other;
}

bool array_lists(const Array *array, const Array *coordinate) {
    return strstr(path_of(" %s ", array_text(array, "coordinates")).text,
                  path_of(" %s ", without_group(coordinate->name)).text);
}

// An array of two dimensions is known by its attributes. Without a unit, a name such as lat_rho or nav_lon
// will do.
static bool holds_places(const Array *a, AxisKind kind) {
    if (is_geographic(a)) return axis_kind(a, "") == kind;
    const char *name = without_group(a->name), *unit = array_text(a, "units"),
               *word = kind == KIND_LATITUDE ? "lat" : "lon";
    bool is_named = has_ending(name, word) ||
                    has_ending(name, kind == KIND_LATITUDE ? "latitude" : "longitude") ||
                    (strncasecmp(name, word, 3) == 0 && name[3] == '_');
    return is_named && (!*unit || strncasecmp(unit, "deg", 3) == 0 || strncasecmp(unit, "rad", 3) == 0) &&
           !*array_text(a, "standard_name");
}

static int place_among(const Array *array, const Array *other, int dimension) {
    for (int i = 0; i < array->rank; i++)
        if (strcmp(array->dimensions[i].text, other->dimensions[dimension].text) == 0 &&
            array->shape[i] == other->shape[dimension])
            return i;
    return -1;
}

// Its last two dimensions must be the array's. Some models repeat it along a first one, for every time.
static const Array *cell_places_of(const Dataset *d, const Array *array, AxisKind kind) {
    const Array *found = NULL;
    for (const Array *a = d->arrays; a < d->arrays + d->count; a++) {
        if (!a->kind || a->rank < 2 || a->rank > 3 || !holds_places(a, kind)) continue;
        int rows = place_among(array, a, a->rank - 2), columns = place_among(array, a, a->rank - 1);
        if (rows >= 0 && columns >= 0 && rows != columns &&
            (!found || (array_lists(array, a) && !array_lists(array, found))))
            found = a;
    }
    return found;
}

static bool has_geographic_axes(const Axes *axes) {
    const Axis *lat = axes_find(axes, KIND_LATITUDE), *lon = axes_find(axes, KIND_LONGITUDE);
    return lat && lon && is_geographic(lat->coordinate) && is_geographic(lon->coordinate);
}

// True axes are overruled only by arrays that the field itself names, as those of a tripolar grid are.
static void add_cell_places(const Dataset *d, const Array *array, Axes *axes) {
    const Array *lat = cell_places_of(d, array, KIND_LATITUDE),
                *lon = cell_places_of(d, array, KIND_LONGITUDE);
    if (!lat || !lon || (has_geographic_axes(axes) && !array_lists(array, lat))) return;
    int rows = place_among(array, lat, lat->rank - 2), columns = place_among(array, lat, lat->rank - 1);
    if (place_among(array, lon, lon->rank - 2) != rows) return;
    axes->cell_places[KIND_LATITUDE] = lat, axes->cell_places[KIND_LONGITUDE] = lon;
    for (Axis *axis = axes->all; axis < axes->all + axes->count; axis++)
        axis->kind = axis->place == rows            ? KIND_LATITUDE
                     : axis->place == columns       ? KIND_LONGITUDE
                     : axis->kind <= KIND_LONGITUDE ? KIND_OTHER
                                                    : axis->kind;
}

static void add_lone_coordinates(const Dataset *d, const Array *array, Axes *axes) {
    for (const char *at = array_text(array, "coordinates"); *at && axes->count < MOST_AXES;
         at += strspn(at, " ")) {
        int length = (int)strcspn(at, " ");
        const Array *lone = dataset_find_from(d, array, label("%.*s", length, at).text);
        at += length;
        AxisKind kind = lone && lone->kind && lone->rank == 0 ? axis_kind(lone, lone->name) : KIND_OTHER;
        if (kind == KIND_TIME || kind == KIND_LEVEL)
            axes->all[axes->count++] = (Axis){kind, -1, 1, lone->name, lone};
    }
}

Axes axes_of(const Dataset *d, const Array *array) {
    Axes axes = {.count = array->rank};
    for (int i = 0; i < array->rank; i++) {
        const Array *coordinate = coordinate_of(d, array->dimensions[i].text);
        if (coordinate && coordinate->shape[0] != array->shape[i]) coordinate = NULL;
        const char *name = coordinate ? coordinate->name : array->dimensions[i].text;
        axes.all[i] = (Axis){axis_kind(coordinate, name), i, array->shape[i], name, coordinate};
    }
    add_cell_places(d, array, &axes);
    add_lone_coordinates(d, array, &axes);
    return axes;
}

const Axis *axes_find(const Axes *axes, AxisKind kind) {
    for (int i = 0; i < axes->count; i++)
        if (axes->all[i].kind == kind) return &axes->all[i];
    return NULL;
}

bool array_is_field(const Dataset *d, const Array *array) {
    if (!array->kind || array->rank < 2) return false;
    Axes axes = axes_of(d, array);
    return axes_find(&axes, KIND_LATITUDE) && axes_find(&axes, KIND_LONGITUDE);
}

bool array_is_cell_place(const Dataset *d, const Array *array) {
    Axes axes = axes_of(d, array);
    return axes.cell_places[KIND_LATITUDE] == array || axes.cell_places[KIND_LONGITUDE] == array;
}

Status axis_values(const Dataset *d, const Axis *axis, double **values) {
    *values = NULL;
    REQUIRE(axis->length >= 1 && axis->length <= LONGEST_AXIS, STATUS_INPUT, "has %zu values along '%s'",
            axis->length, axis->name);
    double *all = *values = NEW(double, axis->length);
    for (size_t i = 0; i < axis->length; i++) all[i] = (double)i;
    if (!axis->coordinate) return STATUS_OK;
    return coordinate_read(d, axis->coordinate, &(size_t){0}, &axis->length, all);
}

Status coordinate_read(const Dataset *d, const Array *a, const size_t *start, const size_t *count,
                       double *values) {
    double scale = 1, offset = 0;
    size_t total = 1;
    TRY(d->read(d, a, start, count, values));
    array_numbers(a, "scale_factor", &scale, 1);
    array_numbers(a, "add_offset", &offset, 1);
    for (int i = 0; i < a->rank; i++) total *= count[i];
    for (size_t i = 0; i < total; i++)
        values[i] = values[i] == a->unwritten ? NAN : values[i] * scale + offset;
    return STATUS_OK;
}
