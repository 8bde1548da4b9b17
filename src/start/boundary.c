#include "start/boundary.h"

#include "input/cut.h"
#include "input/edge_fields.h"
#include "input/variables.h"
#include "start/earlier_run.h"
#include "start/run_fields.h"

// An ocean model's gaps are its land.
static Request request_of(const Case *c) {
    static const Selection NOTHING;
    return (Request){.time = {CHOICE_ALL}, INFINITY, {"inputs.NAME."}, true, &NOTHING, .grid = c->grid};
}

static OverLand way_over_land(const Case *c, int beyond) {
    return beyond == BEYOND_LEVEL && case_is_shallow(c) ? OVER_LAND_SURFACE
           : beyond >= BEYOND_TRACER                    ? OVER_LAND_NEAREST
                                                        : OVER_LAND_ZERO;
}

static const char *name_in_run(const Store *s, const Case *c, int beyond) {
    if (beyond >= BEYOND_TRACER) return c->tracers[beyond - BEYOND_TRACER].name;
    bool has_surface = beyond == BEYOND_LEVEL && field_in(s->fields, FIELD_SURFACE);
    return c->fields.of[has_surface ? FIELD_SURFACE : FIELD_DENSITY + beyond].name.text;
}

static Status of_run(const Store *s, const Case *c, int beyond, StartField *own) {
    Request request = request_of(c);
    int which = store_find_field(s, name_in_run(s, c, beyond), &(int){0});
    REQUIRE(which >= 0, STATUS_INPUT, "%s has not stored %s; add that to its output.fields, or give %s",
            c->boundary.from, name_in_run(s, c, beyond), case_boundary_key(c, beyond).text);
    TRY(field_of_store(s, which, &request, &own->field));
    if (beyond == BEYOND_NORTH) own->factor = -1;
    Case *earlier = which == FIELD_DENSITY && case_is_shallow(c) ? earlier_case(c->boundary.from) : NULL;
    if (earlier) TRY(add_bottom(c->boundary.from, earlier, &own->field));
    return cut_from_sea(s, &request, way_over_land(c, beyond), &own->field);
}

static Status find_variable(const Dataset *d, const Case *c, int beyond, const Array **array) {
    const Array *other = NULL;
    if (beyond >= BEYOND_TRACER)
        return variable_named(d, c->tracers[beyond - BEYOND_TRACER].name, "its name", array);
    if (beyond == BEYOND_LEVEL) return variable_of_level(d, c, array);
    return beyond == BEYOND_EAST ? variables_of_wind(d, c, array, &other)
                                 : variables_of_wind(d, c, &other, array);
}

static Status of_dataset(const Dataset *d, const Case *c, int beyond, StartField *own) {
    Request request = request_of(c);
    const Array *array = NULL;
    REQUIRE(find_variable(d, c, beyond, &array) == STATUS_OK && array, STATUS_INPUT,
            "%s has no variable that vlbm knows for %s; give that key, with a formula or one of the 'inputs'",
            d->path.text, case_boundary_key(c, beyond).text);
    if (beyond >= BEYOND_TRACER) request.wanted_unit = c->tracers[beyond - BEYOND_TRACER].units;
    TRY(field_of_array(d, array, &request, &own->field));
    if (beyond == BEYOND_NORTH &&
        strcmp(without_group(array->name), c->fields.of[FIELD_U_THETA].name.text) == 0)
        own->factor = -1;
    continue_over_land(&own->field, way_over_land(c, beyond), NULL, 0);
    return STATUS_OK;
}

Status boundary_of_source(const Source *source, const Case *c, int beyond, StartField *own) {
    TRY(source->is_run ? of_run(&source->store, c, beyond, own)
                       : of_dataset(&source->dataset, c, beyond, own));
    own->field.data.is_vector = beyond == BEYOND_NORTH || beyond == BEYOND_EAST;
    return STATUS_OK;
}

static Status open_value(const Case *c, int value, FileField *field) {
    Request request = request_of(c);
    TRY(field_of_edge_frames(c->boundary.from, value, field));
    REQUIRE(field_cut(field, &request) == STATUS_OK, STATUS_INPUT, "%s %s", c->boundary.from,
            failure_message());
    return STATUS_OK;
}

// The frames have a flow's planes, and then the depth.
Status boundary_of_frames(const Case *c, int beyond, StartField *own) {
    FileField depth = {0};
    TRY(open_value(c, beyond, &own->field));
    Status status = open_value(c, BEYOND_TRACER + c->method.tracers, &depth);
    continue_over_land(&own->field, way_over_land(c, beyond), &depth, 0);
    own->field.variable = case_boundary_key(c, beyond);
    own->field.data.is_vector = beyond == BEYOND_NORTH || beyond == BEYOND_EAST;
    if (beyond == BEYOND_NORTH) own->factor = -1;
    return status;
}
