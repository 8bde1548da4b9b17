#include "output/conventions.h"

#include "config.h"
#include "method/balanced.h"
#include "method/method.h"

const char *const COORDINATE_NAMES[] = {"time", "lat", "lon", "theta", "phi", "area", "s", "r", "z", NULL};

// A case on the sphere may have a field or an input that is called `area`.
const char *coordinate_name(const Store *store, int coordinate) {
    bool is_taken =
        coordinate == COORDINATE_AREA && catalog_find(&store->catalog, COORDINATE_NAMES[coordinate]) >= 0;
    if (store->is_flat && (coordinate == AXIS_LAT || coordinate == AXIS_LON))
        return coordinate == AXIS_LAT ? "y" : "x";
    return is_taken ? OTHER_NAME_OF_AREA : COORDINATE_NAMES[coordinate];
}

bool store_has_coordinate(const Store *store, int coordinate) {
    if (coordinate == COORDINATE_AREA)
        return !store->lacks_area && catalog_find(&store->catalog, coordinate_name(store, coordinate)) < 0;
    return coordinate < AXIS_COUNT ||
           (coordinate < COORDINATE_AREA ? !store->is_flat : !store_has_map_axes(store));
}

int coordinate_axis(int coordinate) {
    return coordinate < AXIS_COUNT ? coordinate : coordinate == COORDINATE_PHI ? AXIS_LON : AXIS_LAT;
}

int axis_coordinate(const Store *store, int axis) {
    return axis == AXIS_LAT && !store_has_map_axes(store) ? COORDINATE_THETA : axis;
}

Text other_coordinates(const Store *store) {
    Text names = {0};
    FOR_COORDINATES(i, store, AXIS_LAT)
        if (i != axis_coordinate(store, coordinate_axis(i)))
            text_add(&names, "%s%s", names.length ? " " : "", coordinate_name(store, i));
    return names;
}

int axis_length(const Store *store, int axis) {
    return axis == AXIS_TIME ? store->frames : axis == AXIS_LAT ? store->grid.n_theta : store->grid.n_phi;
}

static double coordinate_at(const Store *store, int coordinate, int i) {
    Grid grid = store->grid;
    switch (coordinate) {
    case AXIS_TIME: return store->times[i];
    case AXIS_LAT: return store->is_flat ? grid_parallel(grid, i) : grid_latitude(grid, i);
    case AXIS_LON: return grid_longitude(grid, i);
    case COORDINATE_THETA: return grid_theta(grid, i);
    case COORDINATE_PHI: return grid_phi(grid, i);
    case COORDINATE_AREA: return square(store->radius) * grid_dphi(grid) * balanced_mass_weight(grid, i);
    case COORDINATE_S: return (i + 0.5) * grid_h(grid);
    case COORDINATE_R: return grid_r(grid, i);
    default: return grid_point(grid, i).z;
    }
}

double *coordinate_values(const Store *store, int coordinate) {
    int count = axis_length(store, coordinate_axis(coordinate));
    double *values = NEW(double, count);
    for (int i = 0; i < count; i++) values[i] = coordinate_at(store, coordinate, i);
    return values;
}

cJSON *coordinate_attributes(const Store *store, int coordinate) {
    static const char *const keys[] = {"long_name", "units", "standard_name", "axis"};
    const Surface *surface = store_has_map_axes(store) ? NULL : store->grid.surface;
    const char *length = store_is_in_si(store) ? "m" : NULL;
    const char *const on_plane[AXIS_COUNT][COUNT(keys)] = {
        {NULL}, {"y", length, "projection_y_coordinate", "Y"}, {"x", length, "projection_x_coordinate", "X"}};
    bool are_latitudes = surface_has_latitudes(surface);
    const char *const table[COORDINATE_COUNT][COUNT(keys)] = {
        {"time", store_is_in_si(store) ? "s" : NULL, NULL, "T"},
        {surface ? "latitude of the normal" : "latitude", are_latitudes ? "degrees_north" : "degree",
         are_latitudes ? "latitude" : NULL, surface ? NULL : "Y"},
        {"longitude", "degrees_east", "longitude", "X"},
        {surface ? "arc length of the profile, as an angle" : "colatitude", "rad", NULL,
         surface ? "Y" : NULL},
        {"azimuth", "rad"},
        {"area of a cell", store_is_in_si(store) ? "m2" : NULL},
        {"arc length of the profile, over the radius", "1"},
        {"distance from the axis, over the radius", "1"},
        {"height along the axis, over the radius", "1"},
    };
    cJSON *attributes = cJSON_CreateObject();
    if (coordinate == AXIS_TIME && !isnan(store_span_from(store)))
        cJSON_AddStringToObject(attributes, "bounds", TIME_BOUNDS);
    const char *const *own = store->is_flat && (coordinate == AXIS_LAT || coordinate == AXIS_LON)
                                 ? on_plane[coordinate]
                                 : table[coordinate];
    for (int i = 0; i < COUNT(keys); i++)
        if (own[i]) cJSON_AddStringToObject(attributes, keys[i], own[i]);
    return attributes;
}

cJSON *field_attributes(const Store *store, int field) {
    const FieldInfo *info = &store->catalog.of[field];
    cJSON *attributes = cJSON_CreateObject();
    cJSON_AddStringToObject(attributes, "long_name", info->long_name.text);
    if (*info->unit.text) cJSON_AddStringToObject(attributes, "units", info->unit.text);
    if (!isnan(store_mean_from(store)))
        cJSON_AddStringToObject(attributes, "cell_methods",
                                field < FIELD_VARIANCE ? "time: mean" : "time: variance");
    if (!isnan(store_extremes_from(store)) && !store_field_is_time(store, field))
        cJSON_AddStringToObject(attributes, "cell_methods",
                                field < FIELD_VARIANCE ? "time: maximum" : "time: minimum");
    return attributes;
}

static void add_region(const Surface *s, cJSON *attributes) {
    cJSON_AddStringToObject(attributes, "shape",
                            s->is_flat           ? "plane"
                            : s->flattening != 0 ? "spheroid"
                                                 : "sphere");
    if (s->flattening != 0) cJSON_AddNumberToObject(attributes, "flattening", s->flattening);
    cJSON_AddNumberToObject(attributes, "first_theta", s->theta.first);
    cJSON_AddNumberToObject(attributes, "theta_span", s->theta.span);
    cJSON_AddNumberToObject(attributes, "first_phi", s->phi.first);
    cJSON_AddNumberToObject(attributes, "phi_span", s->phi.span);
    for (int edge = 0; edge < EDGE_COUNT; edge++)
        cJSON_AddStringToObject(attributes, label("%s_edge", EDGE_NAMES[edge]).text,
                                EDGE_WORDS_AND_POLE[s->edges[edge]]);
}

cJSON *store_attributes(const Store *store) {
    cJSON *attributes = cJSON_CreateObject();
    cJSON_AddStringToObject(attributes, "Conventions", "CF-1.8");
    cJSON_AddStringToObject(attributes, "title", store->name);
    cJSON_AddStringToObject(attributes, "source", "vlbm " VLBM_VERSION);
    cJSON_AddStringToObject(attributes, "model", MODEL_WORDS[store->model]);
    cJSON_AddNumberToObject(attributes, "radius", store->radius);
    const Surface *surface = store->grid.surface;
    if (!surface) return attributes;
    if (surface->is_region) return add_region(surface, attributes), attributes;
    cJSON_AddNumberToObject(attributes, "profile_length", surface->length);
    cJSON_AddStringToObject(attributes, "first_end", END_WORDS[surface->ends[0]]);
    cJSON_AddStringToObject(attributes, "last_end", END_WORDS[surface->ends[1]]);
    return attributes;
}
