#include "case/fields.h"

#include "method/method.h"

#include <strings.h>

static const FieldInfo DEPTH = {"h", "depth", "m", false, false};
static const FieldInfo FIELDS[FIELD_COUNT] = {
    {"rho", "density", "", false, false},
    {"u_theta", "southward velocity", "m s-1", true, true},
    {"u_phi", "eastward velocity", "m s-1", true, true},
    {"vorticity", "vorticity", "s-1", true, false},
    {"divergence", "divergence", "s-1", true, false},
    {"surface_height", "surface height", "m", false, false},
    {"potential_vorticity", "potential vorticity", "m-1 s-1", true, false},
};

const FieldInfo *field_info(int model, int field) {
    return model == MODEL_SHALLOW_WATER && field == FIELD_DENSITY ? &DEPTH : &FIELDS[field];
}

FieldSet fields_of_model(int model) {
    return field_bit(model == MODEL_SHALLOW_WATER ? FIELD_COUNT : FIELD_SURFACE) - 1;
}

void field_names(int model, FieldSet set, const char *names[FIELD_COUNT + 1]) {
    for (int field = 0; field < FIELD_COUNT; field++)
        if (field_in(set, field)) *names++ = field_info(model, field)->name;
    *names = NULL;
}

int field_named(int model, const char *name) {
    for (int field = 0; field < FIELD_COUNT; field++)
        if (field_in(fields_of_model(model), field) && strcasecmp(name, field_info(model, field)->name) == 0)
            return field;
    return -1;
}
