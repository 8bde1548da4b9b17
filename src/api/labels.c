// What the labels of a program's array say, by the rules for a file's.
#include "api/internal.h"
#include "input/axes.h"
#include "input/units.h"
#include "input/variables.h"

int vlbm_axis_of(const char *name, const char *attributes) {
    ApiCall scope = call_begin();
    Array coordinate = array_described(name ? name : "", attributes ? attributes : "{}");
    AxisKind kind = axis_kind(&coordinate, coordinate.name);
    array_release(&coordinate);
    call_end(scope, STATUS_OK);
    return kind == KIND_LATITUDE ? 0 : kind == KIND_LONGITUDE ? 1 : -1;
}

static Status convert_fluid(const Case *c, const Array *a, int field, Unit *unit) {
    const char *meaning = array_text(a, "standard_name");
    TRY(check_unit_for(c, a, field));
    REQUIRE(field != FIELD_DENSITY || !is_height(a) || !case_has_bottom(c), STATUS_INPUT,
            "'%s' is a height of the surface (%s), and not a depth: take the bottom off it", a->name,
            meaning);
    if (field == FIELD_DENSITY && case_is_shallow(c) && is_geopotential(a)) unit->scale /= STANDARD_GRAVITY;
    if (field == FIELD_U_THETA && strstr(meaning, "northward")) unit->scale *= -1;
    return STATUS_OK;
}

static Status convert(const Case *c, const Array *a, Unit *unit) {
    const char *text = array_text(a, "units");
    int field = catalog_find_in(&c->fields, a->name, &(int){0});
    *unit = unit_of_array(a, NULL);
    for (int i = 0; i < c->input_count && *unit->si.text; i++)
        if (strcmp(c->inputs[i].name, a->name) == 0) return case_check_input_unit(c, i, unit->si.text);
    if (field >= 0 && field <= FIELD_U_PHI) return convert_fluid(c, a, field, unit);
    const char *own = field >= FIELD_NAMED && field_in(case_tracer_fields(c), field)
                          ? c->tracers[field - FIELD_NAMED].units
                          : NULL;
    if (own && *text) *unit = unit_into(*unit, text, own);
    if (*text && !*unit->si.text)
        notice(NOTICE_WARNING, "%s: vlbm cannot convert the unit '%s'%s, and takes the values as they are",
               a->name, text, UNIT_HINT);
    return STATUS_OK;
}

vlbm_status vlbm_conversion(const vlbm_case *c, const char *name, const char *attributes, double *factor,
                            double *offset) {
    ApiCall scope = call_begin();
    if (!c || !name || !attributes || !factor || !offset)
        return call_end(scope, FAIL(STATUS_INPUT, "an argument is NULL"));
    AUTO(array_release) Array array = array_described(name, attributes);
    Unit unit;
    Status status = convert(c->c, &array, &unit);
    *factor = unit.scale;
    *offset = unit.offset;
    return call_end(scope, status);
}
