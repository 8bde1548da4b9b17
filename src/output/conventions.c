#include "output/conventions.h"

#include "config.h"
#include "method/method.h"

const char *const COORDINATE_NAMES[] = {"time", "lat", "lon", "theta", "phi", NULL};

int coordinate_axis(int coordinate) {
    return coordinate == COORDINATE_THETA ? AXIS_LAT : coordinate == COORDINATE_PHI ? AXIS_LON : coordinate;
}

int axis_length(const Store *store, int axis) {
    return axis == AXIS_TIME ? store->frames : axis == AXIS_LAT ? store->grid.n_theta : store->grid.n_phi;
}

double *coordinate_values(const Store *store, int coordinate) {
    static double (*const of_grid[COORDINATE_COUNT])(Grid, int) = {NULL, grid_latitude, grid_longitude,
                                                                   grid_theta, grid_phi};
    int count = axis_length(store, coordinate_axis(coordinate));
    double *values = NEW(double, count);
    for (int i = 0; i < count; i++)
        values[i] = coordinate == AXIS_TIME ? store->times[i] : of_grid[coordinate](store->grid, i);
    return values;
}

cJSON *coordinate_attributes(const Store *store, int coordinate) {
    static const char *const keys[] = {"long_name", "units", "standard_name", "axis"};
    const char *const table[COORDINATE_COUNT][COUNT(keys)] = {
        {"time", store_is_in_si(store) ? "s" : NULL, NULL, "T"},
        {"latitude", "degrees_north", "latitude", "Y"},
        {"longitude", "degrees_east", "longitude", "X"},
        {"colatitude", "rad"},
        {"azimuth", "rad"},
    };
    cJSON *attributes = cJSON_CreateObject();
    for (int i = 0; i < COUNT(keys); i++)
        if (table[coordinate][i]) cJSON_AddStringToObject(attributes, keys[i], table[coordinate][i]);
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
    if (!isnan(store_extremes_from(store)) && field != FIELD_ARRIVAL)
        cJSON_AddStringToObject(attributes, "cell_methods",
                                field < FIELD_VARIANCE ? "time: maximum" : "time: minimum");
    return attributes;
}

cJSON *store_attributes(const Store *store) {
    cJSON *attributes = cJSON_CreateObject();
    cJSON_AddStringToObject(attributes, "Conventions", "CF-1.8");
    cJSON_AddStringToObject(attributes, "title", store->name);
    cJSON_AddStringToObject(attributes, "source", "vlbm " VLBM_VERSION);
    cJSON_AddStringToObject(attributes, "model", MODEL_WORDS[store->model]);
    cJSON_AddNumberToObject(attributes, "radius", store->radius);
    return attributes;
}
