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

void catalog_begin(Catalog *catalog, int model, bool is_in_si, int layers) {
    *catalog = (Catalog){BUILT_IN_FIELDS & ~(layers ? FIELDS_OF_PRESSURE : 0), .layers = layers};
    memcpy(catalog->of, OF_SHALLOW_WATER, sizeof OF_SHALLOW_WATER);
    if (layers) catalog->of[FIELD_DENSITY].long_name = label("thickness");
    if (layers) catalog->of[FIELD_SURFACE].long_name = label("height of the top");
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

FieldInfo field_made_of(const Catalog *catalog, int base, const char *ending, const char *meaning,
                        Label unit) {
    const FieldInfo *own = &catalog->of[base];
    return (FieldInfo){label("%s_%s", own->name.text, ending),
                       label("%s %s", meaning, own->long_name.text),
                       unit,
                       .ending = 1 + (int)strlen(ending),
                       base,
                       own->only_layer};
}

void catalog_add_variances(Catalog *catalog) {
    FOR_FIELDS(field, catalog->known) {
        const FieldInfo *own = &catalog->of[field];
        Label unit =
            label(strchr(own->unit.text, ' ') || own->unit.text[1] ? "(%s)^2" : "%s^2", own->unit.text);
        catalog->of[FIELD_VARIANCE + field] =
            field_made_of(catalog, field, "variance", "variance of", *own->unit.text ? unit : own->unit);
    }
    catalog->known |= catalog->known << (unsigned)FIELD_VARIANCE;
}

void catalog_make_extremes(Catalog *catalog, bool is_in_si) {
    Label time = label("%s", is_in_si ? "s" : "");
    FOR_FIELDS(field, catalog->known) {
        Label unit = catalog->of[field].unit;
        catalog->of[FIELD_VARIANCE + field] = field_made_of(catalog, field, "min", "minimum", unit);
        catalog->of[FIELD_MAX_TIME + field] =
            field_made_of(catalog, field, "max_time", "time of the maximum", time);
        catalog->of[field] = field_made_of(catalog, field, "max", "maximum", unit);
    }
    catalog->of[FIELD_ARRIVAL] = (FieldInfo){{"arrival_time"}, {"time of arrival"}, time};
    catalog->of[FIELD_WET_TIME] = (FieldInfo){{"wet_time"}, {"time under water"}, time};
    catalog->known |= catalog->known << (unsigned)FIELD_VARIANCE |
                      catalog->known << (unsigned)FIELD_MAX_TIME | field_bit(FIELD_ARRIVAL) |
                      field_bit(FIELD_WET_TIME);
}

void catalog_begin_harmonics(Catalog *catalog, int model, bool is_in_si, int layers) {
    catalog_begin(catalog, model, is_in_si, layers);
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

static bool has_number(const Catalog *catalog, int field, int layer) {
    return catalog->layers && layer != EACH_LAYER && !catalog->of[field].only_layer;
}

Label catalog_name(const Catalog *catalog, int field, int layer) {
    const FieldInfo *info = &catalog->of[field];
    int stem = (int)strlen(info->name.text) - info->ending;
    return has_number(catalog, field, layer)
               ? label("%.*s_%d%s", stem, info->name.text, layer + 1, info->name.text + stem)
               : info->name;
}

Label catalog_long_name(const Catalog *catalog, int field, int layer) {
    Label own = catalog->of[field].long_name;
    return has_number(catalog, field, layer) ? label("%s of layer %d", own.text, layer + 1) : own;
}

int catalog_find_in(const Catalog *catalog, const char *name, int *layer) {
    int bare = catalog_find(catalog, name);
    for (*layer = 0; bare < 0 && *layer < catalog->layers; ++*layer)
        FOR_FIELDS(field, catalog->known)
            if (strcmp(name, catalog_name(catalog, field, *layer).text) == 0) return field;
    *layer = !catalog->layers                            ? 0
             : bare >= 0 && catalog->of[bare].only_layer ? catalog->of[bare].only_layer - 1
                                                         : EACH_LAYER;
    return bare;
}

void catalog_choose(const Catalog *catalog, FieldSet fields, int layer, LayerFields *chosen) {
    for (int own = 0; own < catalog_layers(catalog); own++) {
        FOR_FIELDS(field, layer == EACH_LAYER || layer == own ? fields : 0)
            if (!catalog->of[field].only_layer || catalog->of[field].only_layer == own + 1)
                chosen->in[own] |= field_bit(field);
        chosen->any |= chosen->in[own];
    }
}

StringList catalog_list(const Catalog *catalog, const LayerFields *fields) {
    StringList names = {0};
    for (int layer = 0; layer < catalog_layers(catalog); layer++)
        FOR_FIELDS(field, fields->in[layer])
            string_list_add(&names, catalog_name(catalog, field, layer).text);
    return names;
}
