#include "input/variables.h"

#include "input/placement.h"
#include "input/units.h"

#include <strings.h>

// What a variable is needed for. Its names and CF standard names come with the likeliest first.
typedef struct {
    const char *key, *meaning, *needed;
    const char *units[4], *names[20];
} Purpose;

static const Purpose DENSITY = {"rho",
                                "density",
                                "a density",
                                {"m-3 kg", "m-2 kg"},
                                {"rho", "density", "air_density", "sea_water_density"}};
static const Purpose DEPTH = {"h",
                              "depth",
                              "a length or a geopotential",
                              {"m", "m2 s-2"},
                              {"h", "depth", "thickness", "sea_floor_depth_below_sea_surface",
                               "geopotential_height", "geopotential", "gh", "hgt", "zg", "z"}};
static const Purpose SEA_LEVEL = {"surface_height",
                                  "sea level",
                                  "a length",
                                  {"m"},
                                  {"surface_height", "zos", "ssh", "zeta", "eta", "elevation", "surf_el",
                                   "sea_surface_height", "sea_surface_height_above_geoid",
                                   "sea_surface_height_above_mean_sea_level", "sea_surface_elevation"}};
// These two lists go together, pair by pair.
static const Purpose EASTWARD = {"u",
                                 "eastward wind",
                                 "a speed",
                                 {"m s-1"},
                                 {"u_phi", "u", "ua", "uwnd", "uo", "u10", "uas", "u100", "ugrd", "uwind",
                                  "uvel", "u_component_of_wind", "eastward_wind",
                                  "eastward_sea_water_velocity"}};
static const Purpose NORTHWARD = {"v",
                                  "northward wind",
                                  "a speed",
                                  {"m s-1"},
                                  {"u_theta", "v", "va", "vwnd", "vo", "v10", "vas", "v100", "vgrd", "vwind",
                                   "vvel", "v_component_of_wind", "northward_wind",
                                   "northward_sea_water_velocity"}};

static Status choose_among_fields(const Dataset *d, const char *key, const char *given) {
    AUTO(string_list_release) StringList fields = {0};
    for (const Array *a = d->arrays; a < d->arrays + d->count; a++)
        if (array_is_field(d, a) && !array_is_cell_place(d, a)) string_list_add(&fields, a->name);
    REQUIRE(fields.count, STATUS_INPUT, "%s has no field along a latitude and a longitude%s", d->path.text,
            hint_at_remapping(d));
    AUTO(text_release) Text list = {0};
    text_add_choices(&list, (const char *const *)fields.items);
    failure_set("%s%s; set %s to %s", failure_message(),
                given ? hint_among(given, (const char *const *)fields.items).text : "", key, list.data);
    return STATUS_INPUT;
}

Status variable_named(const Dataset *d, const char *name, const char *key, const Array **array) {
    int fields = 0;
    *array = name ? dataset_find(d, name) : NULL;
    // Those in groups come last, and count only if the root has none.
    for (const Array *a = d->arrays; !name && a < d->arrays + d->count; a++)
        if (array_is_field(d, a) && !array_is_cell_place(d, a) &&
            (!*array || !strchr(a->name, '/') == !strchr((*array)->name, '/')) && !fields++)
            *array = a;
    if (*array && fields <= 1) return STATUS_OK;
    if (name) failure_set("%s has no variable '%s'", d->path.text, name);
    if (!name) failure_set("%s has %d fields", d->path.text, fields);
    choose_among_fields(d, key, name);
    return STATUS_INPUT;
}

// A gas may be in units of the user's own.
static Status check_unit(const Case *c, const Array *a, const Purpose *p) {
    const char *text = array_text(a, "units");
    Unit unit = unit_named(text);
    if (!*text || word_index(unit.si.text, p->units) >= 0 ||
        (!case_is_shallow(c) && strcmp(unit.si.text, "1") == 0))
        return STATUS_OK;
    REQUIRE(*unit.si.text, STATUS_INPUT,
            "'%s' has the unit '%s', which vlbm does not know%s; 'inputs' takes such values as they are",
            a->name, text, UNIT_HINT);
    return FAIL(STATUS_INPUT, "'%s' has the unit '%s', which is not %s", a->name, text, p->needed);
}

// A variable's place among the usual names, or -1. A short name may mean something else, as `vo` may
// vorticity.
static int rank_for(const Array *a, const Purpose *p) {
    const char *standard = array_text(a, "standard_name");
    int by_name = word_index(without_group(a->name), p->names), by_standard = word_index(standard, p->names);
    return strstr(standard, "vorticity") ? -1 : by_name >= 0 ? by_name : by_standard;
}

// The best after the rank `after`, which moves on. `why` gets the reason for passing one over.
static const Array *next_usual(const Dataset *d, const Case *c, const Purpose *p, int *after, Text *why) {
    for (int n = d->count; ++*after < COUNT(p->names) * n;) {
        const Array *a = &d->arrays[*after % n];
        bool has_name = *after / n == word_index(without_group(a->name), p->names);
        if ((!has_name && *after / n != rank_for(a, p)) || !array_is_field(d, a)) continue;
        bool has_unit = check_unit(c, a, p) == STATUS_OK;
        if (has_unit && rank_for(a, p) >= 0) return a;
        if (has_unit) failure_set("'%s' is %s", a->name, array_text(a, "standard_name"));
        if (!why->length) text_add(why, " (%s)", failure_message());
    }
    return NULL;
}

static Status find(const Dataset *d, const Case *c, const Purpose *p, const char *given,
                   const Array **array) {
    Label key = label("initial.from_variables.%s", p->key);
    if (given) {
        TRY(variable_named(d, given, key.text, array));
        REQUIRE(check_unit(c, *array, p) == STATUS_OK, STATUS_INPUT, "in %s, the variable %s", d->path.text,
                failure_message());
        return STATUS_OK;
    }
    AUTO(text_release) Text why = {0};
    *array = next_usual(d, c, p, &(int){-1}, &why);
    bool may_lack = p == &DENSITY && !why.length;
    failure_set("%s has no %s%s%s", d->path.text, p->meaning, text_string(&why),
                p == &DEPTH || p == &DENSITY ? label(": give initial.%s, or name it", p->key).text
                                             : ": take it from another file through 'inputs', or name it");
    return *array || may_lack ? STATUS_OK : choose_among_fields(d, key.text, NULL);
}

Status variable_of_density(const Dataset *d, const Case *c, const Array **density) {
    return find(d, c, case_is_shallow(c) ? &DEPTH : &DENSITY, c->initial.variables[SOURCE_DENSITY], density);
}

Status variable_of_level(const Dataset *d, const Case *c, const Array **level) {
    return find(d, c, case_is_shallow(c) ? &SEA_LEVEL : &DENSITY, NULL, level);
}

// A variable's level, or NaN unless it has exactly one.
static double lone_level(const Dataset *d, const Array *a) {
    Axes axes = axes_of(d, a);
    const Axis *level = axes_find(&axes, KIND_LEVEL);
    AUTO_FREE double *values = NULL;
    return level && level->length == 1 && axis_values(d, level, &values) == STATUS_OK ? *values : NAN;
}

static bool has_levels(const Dataset *d, const Array *a) {
    Axes axes = axes_of(d, a);
    return axes_find(&axes, KIND_LEVEL) && axes_find(&axes, KIND_LEVEL)->length > 1;
}

// Why two components are not of one wind, or NULL.
static const char *mismatch(const Dataset *d, const Array *east, const Array *north) {
    const char *of_east = array_text(east, "standard_name"), *of_north = array_text(north, "standard_name");
    int east_name = word_index(without_group(east->name), EASTWARD.names),
        north_name = word_index(without_group(north->name), NORTHWARD.names);
    if (east == north || strstr(of_east, "northward") || strstr(of_north, "eastward") ||
        word_index(without_group(east->name), NORTHWARD.names) >= 0 ||
        word_index(without_group(north->name), EASTWARD.names) >= 0)
        return "they are not one eastward and one northward";
    if (*of_east && *of_north && !strstr(of_east, "water") != !strstr(of_north, "water"))
        return "one is of the air and one of the sea";
    double apart = fabs(lone_level(d, east) - lone_level(d, north));
    if (apart > 0 || has_levels(d, east) != has_levels(d, north)) return "they are at different levels";
    // u_theta points the other way, but is the same wind as u and v.
    if (east_name >= 0 && north_name >= 0 && max_int(east_name, 1) != max_int(north_name, 1))
        return "their names are those of different winds";
    return NULL;
}

// Whether the names differ in nothing but u and v.
static bool are_twins(const char *east, const char *north) {
    for (; *east && *north; east++, north++)
        if (*east != *north && !(strchr("uU", *east) && strchr("vV", *north))) return false;
    return *east == *north;
}

// Takes the best pair among those that are not given; in the first pass only one whose names belong together.
static bool find_pair(const Dataset *d, const Case *c, const Array **east, const Array **north) {
    const char *const *given = c->initial.variables;
    AUTO(text_release) Text why = {0};
    bool is_found = false;
    for (int pass = 0; pass < 2 && !is_found; pass++) {
        const Array *u, *v;
        for (int i = -1; !is_found && (u = given[SOURCE_EAST] ? (++i ? NULL : *east)
                                                              : next_usual(d, c, &EASTWARD, &i, &why));)
            for (int k = -1;
                 !is_found && (v = given[SOURCE_NORTH] ? (++k ? NULL : *north)
                                                       : next_usual(d, c, &NORTHWARD, &k, &why));) {
                is_found = !mismatch(d, u, v) && (pass || are_twins(u->name, v->name) ||
                                                  word_index(without_group(v->name), NORTHWARD.names) == 0);
                if (is_found) *east = u, *north = v;
            }
    }
    return is_found;
}

Status variables_of_wind(const Dataset *d, const Case *c, const Array **east, const Array **north) {
    TRY(find(d, c, &EASTWARD, c->initial.variables[SOURCE_EAST], east));
    TRY(find(d, c, &NORTHWARD, c->initial.variables[SOURCE_NORTH], north));
    REQUIRE(find_pair(d, c, east, north), STATUS_INPUT,
            "'%s' and '%s' of %s do not belong together: %s; set initial.from_variables, or combine them "
            "through 'inputs'",
            (*east)->name, (*north)->name, d->path.text, mismatch(d, *east, *north));
    return STATUS_OK;
}

bool is_geopotential(const Array *a) {
    const char *unit = array_text(a, "units");
    if (*unit) return strcmp(unit_named(unit).si.text, "m2 s-2") == 0;
    return strcmp(array_text(a, "standard_name"), "geopotential") == 0 ||
           strcasecmp(without_group(a->name), "geopotential") == 0;
}

bool is_height(const Array *a) {
    static const char *const names[] = {"geopotential_height", "geopotential", "gh",  "hgt", "zg", "z",
                                        "surface_height",      "zos",          "ssh", NULL};
    const char *meaning = array_text(a, "standard_name");
    if (!*meaning) return word_index(without_group(a->name), names) >= 0;
    return word_index(meaning, names) >= 0 || strstr(meaning, "surface_height");
}

bool points_down(const Array *a) {
    return strcasecmp(array_text(a, "positive"), "down") == 0 ||
           strncmp(array_text(a, "standard_name"), "sea_floor_depth", 15) == 0;
}

Status check_unit_for(const Case *c, const Array *a, int field) {
    return check_unit(c, a, field != FIELD_DENSITY ? &EASTWARD : case_is_shallow(c) ? &DEPTH : &DENSITY);
}

bool is_component(const Array *a) {
    static const char *const words[] = {"eastward",   "northward",       "southward",
                                        "zonal wind", "meridional wind", "component of wind"};
    bool has_word = false;
    for (int i = 0; i < COUNT(words); i++)
        has_word |= strcasestr(array_text(a, "standard_name"), words[i]) ||
                    strcasestr(array_text(a, "long_name"), words[i]);
    bool is_speed = strcmp(unit_named(array_text(a, "units")).si.text, "m s-1") == 0;
    return is_speed && (has_word || rank_for(a, &EASTWARD) >= 0 || rank_for(a, &NORTHWARD) >= 0);
}
