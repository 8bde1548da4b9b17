// CF NetCDF in the classic model with 64-bit offsets, which every reader opens.
#include "method/method.h"
#include "output/conventions.h"
#include "output/export.h"

#include <netcdf.h>

typedef struct {
    const Store *store;
    int id, error; // the first one
    int axes[AXIS_COUNT], coordinates[COORDINATE_COUNT], fields[FIELD_COUNT];
    int bounds[AXIS_COUNT], winds[FIELD_U_PHI + 1]; // the winds are under the numbers of their fields
    int layer_axis, layers, densities;              // of a stack
} NetcdfFile;

static void note(NetcdfFile *d, int error) {
    if (d->error == NC_NOERR) d->error = error;
}

// Writes the attributes, and deletes their JSON.
static void put_attributes(NetcdfFile *d, int variable, cJSON *attributes) {
    for (const cJSON *a = attributes->child; a; a = a->next)
        note(d, cJSON_IsString(a)
                    ? nc_put_att_text(d->id, variable, a->string, strlen(a->valuestring), a->valuestring)
                    : nc_put_att_double(d->id, variable, a->string, NC_DOUBLE, 1, &a->valuedouble));
    cJSON_Delete(attributes);
}

static bool has_bounds(const Store *s, int coordinate) {
    return coordinate == AXIS_TIME ? !isnan(store_span_from(s))
                                   : coordinate < AXIS_COUNT && store_has_map_axes(s);
}

// Other programs work out the sphere's areas from the bounds.
static cJSON *export_attributes(const Store *s, int coordinate) {
    cJSON *attributes = coordinate_attributes(s, coordinate);
    Date start;
    if (coordinate == AXIS_TIME && (store_start_date(s, &start) || store_is_in_si(s))) {
        int second = (int)start.second;
        json_set(
            attributes, "units",
            cJSON_CreateString(label("seconds since %04d-%02d-%02d %02d:%02d:%02d", start.year, start.month,
                                     start.day, second / 3600, second / 60 % 60, second % 60)
                                   .text));
        cJSON_AddStringToObject(attributes, "calendar", "proleptic_gregorian");
        cJSON_AddStringToObject(attributes, "standard_name", "time");
    } else if (coordinate == AXIS_TIME) {
        cJSON_AddStringToObject(attributes, "units", PURE_TIME_UNIT);
    }
    if (has_bounds(s, coordinate) && coordinate != AXIS_TIME)
        cJSON_AddStringToObject(attributes, "bounds", label("%s_bnds", coordinate_name(s, coordinate)).text);
    // cdo would take these for fields on grids of their own, and stop.
    if (coordinate != axis_coordinate(s, coordinate_axis(coordinate)))
        cJSON_AddStringToObject(attributes, "cdi", "ignore");
    return attributes;
}

static void define_coordinates(NetcdfFile *d) {
    const Store *s = d->store;
    int ends;
    for (int axis = 0; axis < AXIS_COUNT; axis++)
        note(d, nc_def_dim(d->id, coordinate_name(s, axis_coordinate(s, axis)),
                           axis == AXIS_TIME ? NC_UNLIMITED : (size_t)axis_length(s, axis), &d->axes[axis]));
    note(d, nc_def_dim(d->id, "bnds", 2, &ends));
    FOR_COORDINATES(i, s, AXIS_TIME) {
        note(d, nc_def_var(d->id, coordinate_name(s, i), NC_DOUBLE, 1, &d->axes[coordinate_axis(i)],
                           &d->coordinates[i]));
        put_attributes(d, d->coordinates[i], export_attributes(s, i));
    }
    for (int axis = 0; axis < AXIS_COUNT; axis++)
        if (has_bounds(s, axis))
            note(d, nc_def_var(d->id, label("%s_bnds", coordinate_name(s, axis)).text, NC_DOUBLE, 2,
                               (int[]){d->axes[axis], ends}, &d->bounds[axis]));
}

static int define_by_layer(NetcdfFile *d, const char *name, const char *attributes) {
    int id = 0;
    note(d, nc_def_var(d->id, name, NC_DOUBLE, 1, &d->layer_axis, &id));
    put_attributes(d, id, cJSON_Parse(attributes));
    return id;
}

static void define_layers(NetcdfFile *d) {
    note(d, nc_def_dim(d->id, "layer", (size_t)d->store->catalog.layers, &d->layer_axis));
    d->layers =
        define_by_layer(d, "layer",
                        "{\"long_name\": \"layer, from the top\", \"standard_name\": \"model_level_number\", "
                        "\"units\": \"1\", \"axis\": \"Z\", \"positive\": \"down\"}");
    d->densities =
        define_by_layer(d, "density", "{\"long_name\": \"density of the layer\", \"cdi\": \"ignore\"}");
}

static void put_layers(NetcdfFile *d) {
    for (size_t layer = 0; layer < (size_t)d->store->catalog.layers; layer++) {
        note(d, nc_put_var1_double(d->id, d->layers, &layer, &(double){(double)layer + 1}));
        note(d,
             nc_put_var1_double(d->id, d->densities, &layer, &(double){store_density(d->store, (int)layer)}));
    }
}

static bool has_layer_axis(const Store *s, int field) {
    return s->catalog.layers && !s->catalog.of[field].only_layer;
}

// A stack may have stored a field in only some of its layers.
static bool has_gaps(const Store *s) {
    return s->catalog.layers || store_has_land(s) || !isnan(store_extremes_from(s));
}

static void define_field(NetcdfFile *d, int field, const char *name, cJSON *attributes,
                         const char *standard_name, int *id) {
    nc_type type = d->store->value_bytes == sizeof(float) ? NC_FLOAT : NC_DOUBLE;
    const int with_layers[] = {d->axes[AXIS_TIME], d->layer_axis, d->axes[AXIS_LAT], d->axes[AXIS_LON]};
    bool is_layered = has_layer_axis(d->store, field);
    note(d, nc_def_var(d->id, name, type, AXIS_COUNT + is_layered, is_layered ? with_layers : d->axes, id));
    if (has_gaps(d->store))
        note(d, nc_put_att_double(d->id, *id, "_FillValue", type, 1, &(double){NC_FILL_FLOAT}));
    if (standard_name && store_is_in_si(d->store))
        cJSON_AddStringToObject(attributes, "standard_name", standard_name);
    AUTO(text_release) Text others = other_coordinates(d->store);
    if (!store_has_map_axes(d->store)) cJSON_AddStringToObject(attributes, "coordinates", others.data);
    put_attributes(d, *id, attributes);
}

// Whether u_theta points south.
static bool has_compass(Grid grid) {
    return surface_is_flat(grid.surface) ||
           (surface_has_latitudes(grid.surface) && grid_latitude(grid, 0) > grid_latitude(grid, 1));
}

static bool has_wind(const Store *s, int field) {
    return s->model == MODEL_SHALLOW_WATER && has_compass(s->grid) && isnan(store_extremes_from(s)) &&
           field_in(s->held.any, field) && (field == FIELD_U_THETA || field == FIELD_U_PHI);
}

static void define_fields(NetcdfFile *d) {
    static const char *const standard[FIELD_COUNT] = {[FIELD_DENSITY] = "cell_thickness",
                                                      [FIELD_VORTICITY] = "atmosphere_relative_vorticity",
                                                      [FIELD_DIVERGENCE] = "divergence_of_wind",
                                                      [FIELD_SURFACE] = "geopotential_height"};
    const Store *s = d->store;
    FOR_FIELDS(field, s->held.any)
        define_field(d, field, s->catalog.of[field].name.text, field_attributes(s, field), standard[field],
                     &d->fields[field]);
    for (int field = FIELD_U_PHI; field >= FIELD_U_THETA; field--) {
        if (!has_wind(s, field)) continue;
        bool is_east = field == FIELD_U_PHI,
             is_taken = catalog_find(&s->catalog, "u") >= 0 || catalog_find(&s->catalog, "v") >= 0;
        const char *meaning = is_east ? "eastward_wind" : "northward_wind";
        cJSON *attributes = field_attributes(s, field);
        json_set(attributes, "long_name", cJSON_CreateString(is_east ? "eastward wind" : "northward wind"));
        define_field(d, field,
                     is_taken  ? meaning
                     : is_east ? "u"
                               : "v",
                     attributes, meaning, &d->winds[field]);
    }
}

static void put_bounds(NetcdfFile *d, int axis) {
    int count = axis_length(d->store, axis);
    const Surface *s = d->store->grid.surface;
    double(*ends)[2] = allocate((size_t)count, sizeof *ends);
    for (int i = 0; i < 2 * count; i++) {
        int edge = i / 2 + i % 2;
        ends[i / 2][i % 2] = axis == AXIS_LAT ? 90 - 180.0 * edge / count : 360.0 * edge / count;
        if (s)
            ends[i / 2][i % 2] = axis == AXIS_LAT
                                     ? surface_parallel_at(s, surface_theta_at(s, (double)edge / count))
                                     : interval_at(s->phi, (double)edge / count) * surface_degrees(s);
    }
    note(d, nc_put_var_double(d->id, d->bounds[axis], ends[0]));
    free(ends);
}

static void define(NetcdfFile *d) {
    put_attributes(d, NC_GLOBAL, store_attributes(d->store));
    define_coordinates(d);
    if (d->store->catalog.layers) define_layers(d);
    define_fields(d);
    note(d, nc_set_fill(d->id, NC_NOFILL, &(int){0}));
    note(d, nc_enddef(d->id));
    put_layers(d);
    FOR_COORDINATES(i, d->store, AXIS_LAT) {
        double *values = coordinate_values(d->store, i);
        note(d, nc_put_var_double(d->id, d->coordinates[i], values));
        free(values);
        if (has_bounds(d->store, i)) put_bounds(d, i);
    }
}

static Status put_field(NetcdfFile *d, int field, int layer, int frame, size_t record, double *values) {
    const Store *s = d->store;
    size_t cells = (size_t)grid_cells(s->grid), first = !has_layer_axis(s, field),
           start[] = {record, first ? record : (size_t)layer, 0, 0},
           count[] = {1, 1, (size_t)s->grid.n_theta, (size_t)s->grid.n_phi};
    bool is_held = field_in(s->held.in[layer], field);
    if (!is_held && first) return STATUS_OK;
    if (is_held) TRY(frame_read_field(s, frame, field, layer, true, &values));
    for (size_t i = 0; has_gaps(s) && i < cells; i++)
        if (!is_held || isnan(values[i])) values[i] = NC_FILL_FLOAT;
    note(d, nc_put_vara_double(d->id, d->fields[field], start + first, count + first, values));
    if (!has_wind(s, field)) return STATUS_OK;
    for (size_t i = 0; field == FIELD_U_THETA && i < cells; i++)
        if (values[i] != NC_FILL_FLOAT) values[i] = -values[i];
    note(d, nc_put_vara_double(d->id, d->winds[field], start + first, count + first, values));
    return STATUS_OK;
}

static Status put_frame(NetcdfFile *d, int frame, size_t record, double **values) {
    const Store *s = d->store;
    size_t start[] = {record, 0};
    note(d, nc_put_var1_double(d->id, d->coordinates[AXIS_TIME], start, &s->times[frame]));
    if (has_bounds(s, AXIS_TIME))
        note(d, nc_put_vara_double(d->id, d->bounds[AXIS_TIME], start, (size_t[]){1, 2},
                                   (double[]){store_span_from(s), s->times[frame]}));
    TRY(frame_make_room(s, values));
    FOR_FIELDS(field, s->held.any)
        for (int layer = 0; layer < catalog_layers(&s->catalog); layer++)
            TRY(put_field(d, field, layer, frame, record, *values));
    return STATUS_OK;
}

Status export_netcdf(const Store *s, Band frames, const char *path) {
    NetcdfFile d = {s};
    // The library would take a relative path with a colon for a URL.
    Path draft = path_of("%s/%s", path_absolute(path_folder(path).text).text, path_name(draft_of(path).text));
    int format = grid_cells(s->grid) * catalog_layers(&s->catalog) * (double)s->value_bytes < 4e9
                     ? NC_64BIT_OFFSET
                     : NC_64BIT_DATA;
    note(&d, nc_create(draft.text, NC_CLOBBER | format, &d.id));
    Status status = STATUS_OK;
    if (d.error == NC_NOERR) {
        AUTO_FREE double *values = NULL;
        define(&d);
        for (int i = 0; i < frames.count && status == STATUS_OK && d.error == NC_NOERR; i++)
            status = put_frame(&d, frames.first + i, (size_t)i, &values);
        note(&d, nc_close(d.id));
    }
    if (d.error != NC_NOERR) status = FAIL(STATUS_FILE, "cannot write %s: %s", path, nc_strerror(d.error));
    return draft_finish(path, status);
}
