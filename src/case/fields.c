#include "case/fields.h"

#include "method/method.h"

#include <strings.h>

static const FieldInfo DENSITY = {{"rho"}, {"density"}};
static const FieldInfo OF_SHALLOW_WATER[FIELD_NAMED] = {
    {{"h"}, {"depth"}, {"m"}},
    {{"u_theta"}, {"southward velocity"}, {"m s-1"}, true, true},
    {{"u_phi"}, {"eastward velocity"}, {"m s-1"}, true, true},
    {{"vorticity"}, {"vorticity"}, {"s-1"}, true},
    {{"divergence"}, {"divergence"}, {"s-1"}, true},
    {{"surface_height"}, {"surface height"}, {"m"}},
    {{"potential_vorticity"}, {"potential vorticity"}, {"m-1 s-1"}, true},
    {{"speed"}, {"speed"}, {"m s-1"}},
    {{"streamfunction"}, {"stream function"}, {"m2 s-1"}, true},
    {{"p_theta_theta"}, {"southward pressure"}, {"m3 s-2"}},
    {{"p_theta_phi"}, {"shear stress"}, {"m3 s-2"}, true},
    {{"p_phi_phi"}, {"eastward pressure"}, {"m3 s-2"}},
};

bool units_are_si(int model, double radius, bool is_flat) {
    return model == MODEL_SHALLOW_WATER && (radius != 1 || is_flat);
}

void catalog_begin(Catalog *catalog, int model, bool is_in_si) {
    *catalog = (Catalog){BUILT_IN_FIELDS};
    memcpy(catalog->of, OF_SHALLOW_WATER, sizeof OF_SHALLOW_WATER);
    for (int field = 0; field < FIELD_NAMED && !is_in_si; field++) catalog->of[field].unit = (Label){""};
    if (model == MODEL_SHALLOW_WATER) return;
    catalog->known &= ~(field_bit(FIELD_SURFACE) | field_bit(FIELD_POTENTIAL_VORTICITY));
    catalog->of[FIELD_DENSITY] = DENSITY;
}

int catalog_add(Catalog *catalog, const char *name, const char *unit) {
    int field = FIELD_NAMED + catalog->named++;
    catalog->known |= field_bit(field);
    FOR_FIELDS(own, FIELDS_OF_PRESSURE)
        if (strcmp(name, catalog->of[own].name.text) == 0) catalog->known &= ~field_bit(own);
    catalog->of[field] = (FieldInfo){label("%s", name), label("%s", name), label_cut(unit ? unit : "", 60)};
    return field;
}

void catalog_add_variances(Catalog *catalog) {
    FOR_FIELDS(field, catalog->known) {
        const FieldInfo *own = &catalog->of[field];
        catalog->of[FIELD_VARIANCE + field] = (FieldInfo){
            label("%s_variance", own->name.text), label("variance of %s", own->long_name.text),
            *own->unit.text
                ? label(strchr(own->unit.text, ' ') || own->unit.text[1] ? "(%s)^2" : "%s^2", own->unit.text)
                : own->unit};
    }
    catalog->known |= catalog->known << (unsigned)FIELD_VARIANCE;
}

void catalog_make_extremes(Catalog *catalog, bool is_in_si) {
    Label time = label("%s", is_in_si ? "s" : "");
    FOR_FIELDS(field, catalog->known) {
        FieldInfo own = catalog->of[field];
        catalog->of[field] =
            (FieldInfo){label("%s_max", own.name.text), label("maximum %s", own.long_name.text), own.unit};
        catalog->of[FIELD_VARIANCE + field] =
            (FieldInfo){label("%s_min", own.name.text), label("minimum %s", own.long_name.text), own.unit};
        catalog->of[FIELD_MAX_TIME + field] = (FieldInfo){
            label("%s_max_time", own.name.text), label("time of the maximum %s", own.long_name.text), time};
    }
    catalog->of[FIELD_ARRIVAL] = (FieldInfo){{"arrival_time"}, {"time of arrival"}, time};
    catalog->of[FIELD_WET_TIME] = (FieldInfo){{"wet_time"}, {"time under water"}, time};
    catalog->known |= catalog->known << (unsigned)FIELD_VARIANCE |
                      catalog->known << (unsigned)FIELD_MAX_TIME | field_bit(FIELD_ARRIVAL) |
                      field_bit(FIELD_WET_TIME);
}

void catalog_begin_harmonics(Catalog *catalog, int model, bool is_in_si) {
    catalog_begin(catalog, model, is_in_si);
    catalog->known = field_bit(FIELD_DENSITY);
}

int catalog_add_harmonic(Catalog *catalog, FieldInfo info) {
    int field = FIELD_NAMED + field_count(catalog->known) - 1;
    info.is_phase = (field - FIELD_NAMED) % 2;
    catalog->of[field] = info;
    catalog->known |= field_bit(field);
    return field;
}

int catalog_find(const Catalog *catalog, const char *name) {
    FOR_FIELDS(field, catalog->known)
        if (strcmp(name, catalog->of[field].name.text) == 0) return field;
    for (int field = 0; field < FIELD_NAMED; field++)
        if (field_in(catalog->known, field) && strcasecmp(name, catalog->of[field].name.text) == 0)
            return field;
    return -1;
}

void catalog_names(const Catalog *catalog, FieldSet set, const char *names[FIELD_COUNT + 1]) {
    FOR_FIELDS(field, set) *names++ = catalog->of[field].name.text;
    *names = NULL;
}
