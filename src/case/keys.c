#include "case/keys.h"

#include "method/shells.h"
#include "method/tides.h"

#include <strings.h>

static const char *const LAYOUT_WORDS[] = {"auto", "cpu", "gpu", "gpu-march", "gpu-gather", NULL};
const char *const SHAPE_WORDS[] = {"sphere",   "spheroid", "torus", "disc",
                                   "cylinder", "profile",  "plane", NULL};
static const char *const SHAPE_ALIASES[] = {"disk", "disc", NULL};
static const char *const WALL_WORDS[] = {"free-slip", "no-slip", NULL};
static const char *const WALL_ALIASES[] = {"free_slip", "free-slip", "free slip", "free-slip", "no_slip",
                                           "no-slip",   "no slip",   "no-slip",   NULL};
static const char *const CARRIED_WORDS[] = {"concentration", "density", "none", NULL};
static const char *const STRANDING_WORDS[] = {"slide", "stick", NULL};
static const char *const WIND_WORDS[] = {"none", "geostrophic", NULL};
static const char *const REFERENCE_WORDS[] = {"none", "linear", "euler", "free-flight", NULL};
static const char *const ADVECTION_ALIASES[] = {"U1", "upwind1", "U2", "upwind2", "U3", "upwind3",
                                                "U5", "upwind5", "W5", "weno5",   NULL};
static const char *const COLLISION_ALIASES[] = {"regularized", "regularised", NULL};
static const char *const INTEGRATOR_ALIASES[] = {"semi_implicit", "semi-implicit", "semi implicit",
                                                 "semi-implicit", NULL};
static const char *const STRESS_ALIASES[] = {"navier_stokes", "navier-stokes", "navier stokes",
                                             "navier-stokes", NULL};
static const char *const QUADRATURE_ALIASES[] = {"D2Q9", "3", "D2Q16", "4", "D2Q25", "5", NULL};
static const char *const MODEL_ALIASES[] = {"shallow_water", "shallow-water", "shallow water",
                                            "shallow-water", NULL};

#define QUOTED(text) #text
#define TEXT_OF(macro) QUOTED(macro)
#define AT(member) offsetof(Case, member)
#define ANY_SIZE .low = 0, .high = 1e100
#define OF_PLACE .variables = USES_PLACE
#define OF_PLACE_AND_TIME .variables = (USES_PLACE | USES_TIME)
#define OF_STATE .variables = (USES_PLACE | USES_TIME | USES_STATE | USES_GRADIENT | USES_OPERATORS)
#define SEED "1", IS_OPTION, .low = 0, .high = 2147483647

// clang-format off
static const Key INPUT_KEYS[] = {
    {"file", KEY_FILES, offsetof(Input, file), .flags = 0},
    {"value", KEY_NUMBER, offsetof(Input, value), .flags = 0},
    {"variable", KEY_TEXT, offsetof(Input, variable), .flags = 0},
    {"level", KEY_LEVEL, offsetof(Input, level), .flags = 0},
    {"time", KEY_MOMENT, offsetof(Input, time), .flags = IS_DURATION | MAY_BE_ALL},
    {"period", KEY_NUMBER, offsetof(Input, period), NULL, IS_DURATION | IS_POSITIVE, ANY_SIZE},
    {"outside", KEY_OUTSIDE, offsetof(Input, outside), .flags = 0},
    {"select", KEY_SELECTION, offsetof(Input, select), .flags = 0},
    {"units", KEY_TEXT, offsetof(Input, units), .flags = 0},
    {"missing", KEY_NUMBER, offsetof(Input, missing), .flags = 0},
    {NULL},
};

static const Key WALL_KEYS[] = {
    {"value", KEY_FORMULA, offsetof(WallCondition, value), .flags = BY_LAYER, OF_PLACE_AND_TIME},
    {"flux", KEY_FORMULA, offsetof(WallCondition, flux), .flags = BY_LAYER, OF_PLACE_AND_TIME},
    {NULL},
};

static const Key TRACER_KEYS[] = {
    {"initial", KEY_FORMULA, offsetof(Tracer, initial), .flags = BY_LAYER, OF_PLACE},
    {"source", KEY_FORMULA, offsetof(Tracer, source), .flags = BY_LAYER, OF_STATE},
    {"diffusivity", KEY_NUMBER, offsetof(Tracer, diffusivity), NULL, 0, ANY_SIZE},
    {"units", KEY_TEXT, offsetof(Tracer, units), .flags = 0},
    {"carried", KEY_WORD, offsetof(Tracer, carried), .words = CARRIED_WORDS},
    {"laplacians", KEY_POWERS, offsetof(Tracer, laplacians), .flags = 0},
    {"layer", KEY_LAYER, offsetof(Tracer, layer), .flags = 0},
    {"first", KEY_RECORD, offsetof(Tracer, walls[0]), .members = WALL_KEYS},
    {"last", KEY_RECORD, offsetof(Tracer, walls[1]), .members = WALL_KEYS},
    {NULL},
};

static const Key OUTPUT_KEYS[] = {
    {"formula", KEY_FORMULA, offsetof(Output, formula), .flags = BY_LAYER, OF_STATE},
    {"units", KEY_TEXT, offsetof(Output, units), .flags = 0},
    {NULL},
};

static const Key OBSERVED_KEYS[] = {
    {"file", KEY_TEXT, offsetof(Observed, file), .flags = 0},
    {"variable", KEY_TEXT, offsetof(Observed, variable), .flags = 0},
    {NULL},
};

static const Key NEST_KEYS[] = {
    {"region", KEY_BOUNDS, offsetof(Nest, region), .flags = 0},
    {"spacing", KEY_NUMBER, offsetof(Nest, spacing), NULL, IS_POSITIVE, ANY_SIZE},
    {"nests", KEY_JSON, .flags = 0},
    {NULL},
};

const Key KEYS[] = {
    {"name", KEY_TEXT, AT(name), .flags = MAY_CHANGE},
    {"description", KEY_TEXT, AT(description), .flags = MAY_CHANGE},
    {"rules", KEY_WHOLE, AT(rules), .low = 1, .high = RULES_NEWEST},
    {"define", KEY_DEFINES, .flags = IS_OPEN},
    {"inputs", KEY_INPUTS, AT(inputs), .flags = IS_OPEN, .members = INPUT_KEYS},
    {"grid.n_theta", KEY_WHOLE, AT(grid.n_theta), NULL, IS_REQUIRED, .low = 4, .high = 1 << 18},
    {"grid.n_phi", KEY_WHOLE, AT(grid.n_phi), "\"auto\"", MAY_BE_AUTO, .low = 1, .high = 1 << 19},
    {"grid.spacing", KEY_NUMBER, AT(spacing), NULL, IS_POSITIVE, ANY_SIZE, .same_as = "grid.n_theta"},
    {"fluid.model", KEY_WORD, AT(method.model), "\"isothermal\"", .words = MODEL_WORDS, .aliases = MODEL_ALIASES},
    {"fluid.viscosity", KEY_NUMBER, AT(viscosity), NULL, IS_REQUIRED, ANY_SIZE},
    {"fluid.sound_speed", KEY_NUMBER, AT(sound_speed), "1", IS_POSITIVE | ISOTHERMAL, ANY_SIZE},
    {"fluid.gravity", KEY_NUMBER, AT(gravity), "9.80616", IS_POSITIVE | SHALLOW_WATER, ANY_SIZE},
    {"fluid.densities", KEY_DENSITIES, AT(layers.densities), NULL, IS_POSITIVE | SHALLOW_WATER, ANY_SIZE},
    {"fluid.deep_density", KEY_NUMBER, AT(layers.deep_density), NULL, IS_POSITIVE | NEEDS_LAYERS, ANY_SIZE},
    {"sphere.radius", KEY_NUMBER, AT(radius), "1", IS_POSITIVE, ANY_SIZE},
    {"sphere.rotation", KEY_NUMBER, AT(rotation), "0", .flags = 0},
    {"sphere.tilt", KEY_NUMBER, AT(axis_tilt), .flags = 0},
    {"sphere.topography", KEY_FORMULA, AT(topography), "0", IS_FIXED, OF_PLACE, .unit = "m"},
    {"surface.shape", KEY_WORD, AT(surface.shape), "\"sphere\"", IS_OPTION, .words = SHAPE_WORDS, .aliases = SHAPE_ALIASES},
    {"surface.flattening", KEY_NUMBER, AT(surface.flattening), .low = -1000, .high = 0.9999},
    {"surface.tube", KEY_NUMBER, AT(surface.tube), NULL, IS_POSITIVE, ANY_SIZE},
    {"surface.r", KEY_FORMULA, AT(surface.r), .variables = USES_TIME},
    {"surface.z", KEY_FORMULA, AT(surface.z), .variables = USES_TIME},
    {"surface.from", KEY_NUMBER, AT(surface.from), .flags = 0},
    {"surface.to", KEY_NUMBER, AT(surface.to), .flags = 0},
    {"surface.region", KEY_BOUNDS, AT(surface.region), .flags = 0},
    {"surface.edges", KEY_WORD, AT(surface.all_edges), .words = EDGE_WORDS},
    {"surface.edges.west", KEY_WORD, AT(surface.edges[WEST_EDGE]), .words = EDGE_WORDS},
    {"surface.edges.east", KEY_WORD, AT(surface.edges[EAST_EDGE]), .words = EDGE_WORDS},
    {"surface.edges.south", KEY_WORD, AT(surface.edges[SOUTH_EDGE]), .words = EDGE_WORDS},
    {"surface.edges.north", KEY_WORD, AT(surface.edges[NORTH_EDGE]), .words = EDGE_WORDS},
    {"surface.first.wall", KEY_WORD, AT(walls[0].kind), .words = WALL_WORDS, .aliases = WALL_ALIASES},
    {"surface.first.turning", KEY_NUMBER, AT(walls[0].turning), .flags = 0},
    {"surface.last.wall", KEY_WORD, AT(walls[1].kind), .words = WALL_WORDS, .aliases = WALL_ALIASES},
    {"surface.last.turning", KEY_NUMBER, AT(walls[1].turning), .flags = 0},
    {"surface.radius", KEY_NUMBER, AT(radius), "1", IS_OPTION | IS_POSITIVE, ANY_SIZE, .same_as = "sphere.radius"},
    {"surface.rotation", KEY_NUMBER, AT(rotation), "0", IS_OPTION, .same_as = "sphere.rotation"},
    {"surface.tilt", KEY_NUMBER, AT(axis_tilt), .same_as = "sphere.tilt"},
    {"surface.topography", KEY_FORMULA, AT(topography), "0", IS_OPTION | IS_FIXED, OF_PLACE, .same_as = "sphere.topography"},

    {"method.collision", KEY_WORD, AT(method.collision), "\"auto\"", .words = COLLISION_WORDS, .aliases = COLLISION_ALIASES},
    {"method.form", KEY_WORD, AT(method.form), "\"auto\"", .words = FORM_WORDS},
    {"method.komissarov", KEY_SWITCH, AT(komissarov), NULL, MAY_BE_AUTO, .same_as = "method.form"},
    {"method.quadrature", KEY_WHOLE, AT(method.quadrature), "\"auto\"", MAY_BE_AUTO, .low = 3, .high = 5,
     .aliases = QUADRATURE_ALIASES},
    {"method.speeds", KEY_WHOLE, AT(method.speeds), NULL, .low = LEAST_SPEEDS, .high = MOST_SPEEDS},
    {"method.harmonics", KEY_WHOLE, AT(method.harmonics), NULL, .low = LEAST_HARMONICS, .high = MOST_HARMONICS},
    {"method.advection", KEY_WORD, AT(method.advection), "\"auto\"", .words = ADVECTION_WORDS, .aliases = ADVECTION_ALIASES},
    {"method.curvature", KEY_WORD, AT(method.curvature), "\"auto\"", .words = CURVATURE_WORDS},
    {"method.integrator", KEY_WORD, AT(method.integrator), "\"auto\"", .words = INTEGRATOR_WORDS, .aliases = INTEGRATOR_ALIASES},
    {"method.stress", KEY_WORD, AT(method.stress), .words = STRESS_WORDS, .aliases = STRESS_ALIASES},
    {"method.polar_filter", KEY_SWITCH, AT(method.polar_filter), "true", .flags = 0},
    {"method.dissipation", KEY_NUMBER, AT(method.dissipation), "\"auto\"", MAY_BE_AUTO, .low = 0.01, .high = 1},
    {"method.coasts", KEY_SWITCH, AT(method.coasts), "\"auto\"", .flags = MAY_BE_AUTO},
    {"method.dry_depth", KEY_NUMBER, AT(dry_depth), NULL, IS_POSITIVE, ANY_SIZE},
    {"method.precision", KEY_WORD, AT(method.precision), "\"double\"", .words = PRECISION_WORDS},
    {"method.kernel", KEY_WORD, AT(layout), "\"auto\"", MAY_CHANGE, .words = LAYOUT_WORDS},
    {"time.end", KEY_NUMBER, AT(end), NULL, IS_DURATION | IS_REQUIRED | IS_POSITIVE | MAY_CHANGE, ANY_SIZE},
    {"time.step", KEY_NUMBER, AT(step), "\"auto\"", IS_DURATION | IS_POSITIVE | MAY_BE_AUTO | MAY_CHANGE, ANY_SIZE},
    {"time.cfl", KEY_NUMBER, AT(cfl), NULL, IS_POSITIVE | MAY_BE_AUTO | MAY_CHANGE, ANY_SIZE},
    {"time.start_date", KEY_DATE, AT(start_date), .flags = MAY_CHANGE},
    {"initial.rho", KEY_FORMULA, AT(initial.density), "1", ISOTHERMAL, .variables = USES_PLACE | USES_BALANCED},
    {"initial.h", KEY_FORMULA, AT(initial.density), "1", SHALLOW_WATER | BY_LAYER, .variables = USES_PLACE | USES_BALANCED,
     .unit = "m"},
    {"initial.surface_height", KEY_FORMULA, AT(initial.surface), NULL, SHALLOW_WATER | BY_LAYER, OF_PLACE, .unit = "m"},
    {"initial.mean_depth", KEY_FORMULA, AT(initial.mean_density), NULL, IS_POSITIVE | IS_RATE | SHALLOW_WATER | BY_LAYER,
     ANY_SIZE},
    {"initial.mean_density", KEY_FORMULA, AT(initial.mean_density), NULL, IS_POSITIVE | IS_RATE | ISOTHERMAL, ANY_SIZE},
    {"initial.u_theta", KEY_FORMULA, AT(initial.velocity[ALONG_THETA]), "0", .flags = BY_LAYER, OF_PLACE, .unit = "m s-1"},
    {"initial.u_phi", KEY_FORMULA, AT(initial.velocity[ALONG_PHI]), "0", .flags = BY_LAYER, OF_PLACE, .unit = "m s-1"},
    {"initial.u_x", KEY_FORMULA, AT(initial.velocity[ALONG_X]), "0", .flags = BY_LAYER, OF_PLACE, .unit = "m s-1"},
    {"initial.u_y", KEY_FORMULA, AT(initial.velocity[ALONG_Y]), "0", .flags = BY_LAYER, OF_PLACE, .unit = "m s-1"},
    {"initial.u_z", KEY_FORMULA, AT(initial.velocity[ALONG_Z]), "0", .flags = BY_LAYER, OF_PLACE, .unit = "m s-1"},
    {"initial.vorticity", KEY_FORMULA, AT(initial.vorticity), .flags = BY_LAYER, OF_PLACE, .unit = "s-1"},
    {"initial.streamfunction", KEY_FORMULA, AT(initial.streamfunction), .flags = BY_LAYER, OF_PLACE, .unit = "m2 s-1"},
    {"initial.wind", KEY_WORD, AT(initial.wind), .words = WIND_WORDS},
    {"initial.tilt", KEY_NUMBER, AT(initial.tilt), "0", .flags = 0},
    {"initial.from", KEY_TEXT, AT(initial.from), .flags = 0},
    {"initial.from_time", KEY_MOMENT, AT(initial.from_time), .flags = IS_DURATION},
    {"initial.from_level", KEY_LEVEL, AT(initial.from_level), .flags = 0},
    {"initial.from_select", KEY_SELECTION, AT(initial.from_select), .flags = IS_OPEN},
    {"initial.from_variables.rho", KEY_TEXT, AT(initial.variables[SOURCE_DENSITY]), .flags = ISOTHERMAL},
    {"initial.from_variables.h", KEY_TEXT, AT(initial.variables[SOURCE_DENSITY]), .flags = SHALLOW_WATER},
    {"initial.from_variables.u", KEY_TEXT, AT(initial.variables[SOURCE_EAST]), .flags = 0},
    {"initial.from_variables.v", KEY_TEXT, AT(initial.variables[SOURCE_NORTH]), .flags = 0},
    {"initial.random.speed", KEY_NUMBER, AT(initial.random.speed), NULL, IS_REQUIRED | IS_OPTION, ANY_SIZE},
    {"initial.random.degrees", KEY_DEGREES, AT(initial.random.degrees), .flags = IS_REQUIRED | IS_OPTION},
    {"initial.random.spectrum", KEY_FORMULA, AT(initial.random.spectrum), "1", IS_OPTION, .variables = USES_DEGREE},
    {"initial.random.seed", KEY_WHOLE, AT(initial.random.seed), SEED},
    {"tracers", KEY_TRACERS, AT(tracers), .flags = IS_OPEN, .members = TRACER_KEYS},
    {"boundary.rho", KEY_FORMULA, AT(boundary.values[BEYOND_LEVEL]), NULL, ISOTHERMAL, OF_PLACE_AND_TIME},
    {"boundary.surface_height", KEY_FORMULA, AT(boundary.values[BEYOND_LEVEL]), NULL, SHALLOW_WATER | BY_LAYER, OF_PLACE_AND_TIME, .unit = "m"},
    {"boundary.u", KEY_FORMULA, AT(boundary.values[BEYOND_EAST]), .flags = BY_LAYER, OF_PLACE_AND_TIME, .unit = "m s-1"},
    {"boundary.v", KEY_FORMULA, AT(boundary.values[BEYOND_NORTH]), .flags = BY_LAYER, OF_PLACE_AND_TIME, .unit = "m s-1"},
    {"boundary.from", KEY_TEXT, AT(boundary.from), .flags = 0},
    {"boundary.width", KEY_WHOLE, AT(boundary.width), .low = 2, .high = 1000},
    {"boundary.*", KEY_OF_TRACERS, AT(boundary.values[BEYOND_TRACER]), .flags = IS_OPEN | BY_LAYER, OF_PLACE_AND_TIME},
    {"nests", KEY_NESTS, AT(nests), .flags = IS_OPEN, .members = NEST_KEYS},
    {"forcing.a_theta", KEY_FORMULA, AT(forcing.acceleration[ALONG_THETA]), .flags = BY_LAYER, OF_STATE, .unit = "m s-2"},
    {"forcing.a_phi", KEY_FORMULA, AT(forcing.acceleration[ALONG_PHI]), .flags = BY_LAYER, OF_STATE, .unit = "m s-2"},
    {"forcing.a_x", KEY_FORMULA, AT(forcing.acceleration[ALONG_X]), .flags = BY_LAYER, OF_STATE, .unit = "m s-2"},
    {"forcing.a_y", KEY_FORMULA, AT(forcing.acceleration[ALONG_Y]), .flags = BY_LAYER, OF_STATE, .unit = "m s-2"},
    {"forcing.a_z", KEY_FORMULA, AT(forcing.acceleration[ALONG_Z]), .flags = BY_LAYER, OF_STATE, .unit = "m s-2"},
    {"forcing.tides", KEY_WORDS, AT(forcing.tides), .words = CONSTITUENT_NAMES},
    {"forcing.potential", KEY_FORMULA, AT(forcing.potential), .flags = BY_LAYER, OF_PLACE_AND_TIME, .unit = "m2 s-2"},
    {"forcing.source", KEY_FORMULA, AT(forcing.source), .flags = BY_LAYER, OF_STATE},
    {"forcing.drag", KEY_FORMULA, AT(forcing.drag), "0", IS_OPTION | IS_RATE | BY_LAYER, ANY_SIZE, OF_STATE, .unit = "s-1"},
    {"forcing.exchange", KEY_FORMULA, AT(layers.exchange), .flags = BY_INTERFACE | NEEDS_LAYERS, OF_STATE, .unit = "m s-1"},
    {"forcing.interface_drag", KEY_FORMULA, AT(layers.drag), NULL, IS_RATE | BY_INTERFACE | NEEDS_LAYERS, ANY_SIZE, OF_STATE,
     .unit = "m s-1"},
    {"forcing.friction", KEY_FORMULA, AT(forcing.friction), NULL, IS_RATE | IS_FIXED, ANY_SIZE, OF_PLACE},
    {"forcing.manning", KEY_FORMULA, AT(forcing.manning), NULL, IS_RATE | IS_FIXED | SHALLOW_WATER, ANY_SIZE, OF_PLACE},
    {"forcing.laplacians", KEY_POWERS, AT(forcing.laplacians), .flags = 0},
    {"forcing.stirring.rate", KEY_NUMBER, AT(forcing.stirring.rate), NULL, IS_REQUIRED | IS_OPTION, ANY_SIZE},
    {"forcing.stirring.degrees", KEY_DEGREES, AT(forcing.stirring.degrees), .flags = IS_REQUIRED | IS_OPTION},
    {"forcing.stirring.correlation_time", KEY_NUMBER, AT(forcing.stirring.correlation_time), "\"auto\"",
     IS_DURATION | IS_OPTION | IS_POSITIVE | MAY_BE_AUTO, ANY_SIZE},
    {"forcing.stirring.seed", KEY_WHOLE, AT(forcing.stirring.seed), SEED},
    {"forcing.stirring.layer", KEY_LAYER, AT(forcing.stirring.layer), .flags = 0},
    {"reference", KEY_WORD, AT(reference.kind), .words = REFERENCE_WORDS},
    {"reference.rho", KEY_FORMULA, AT(reference.fields[FIELD_DENSITY]), NULL, ISOTHERMAL,
     .variables = USES_PLACE | USES_TIME | USES_BALANCED},
    {"reference.h", KEY_FORMULA, AT(reference.fields[FIELD_DENSITY]), NULL, SHALLOW_WATER,
     .variables = USES_PLACE | USES_TIME | USES_BALANCED},
    {"reference.u_theta", KEY_FORMULA, AT(reference.fields[FIELD_U_THETA]), OF_PLACE_AND_TIME},
    {"reference.u_phi", KEY_FORMULA, AT(reference.fields[FIELD_U_PHI]), OF_PLACE_AND_TIME},
    {"reference.u_x", KEY_FORMULA, AT(reference.cartesian[0]), OF_PLACE_AND_TIME},
    {"reference.u_y", KEY_FORMULA, AT(reference.cartesian[1]), OF_PLACE_AND_TIME},
    {"reference.u_z", KEY_FORMULA, AT(reference.cartesian[2]), OF_PLACE_AND_TIME},
    {"reference.vorticity", KEY_FORMULA, AT(reference.fields[FIELD_VORTICITY]), OF_PLACE_AND_TIME},
    {"reference.divergence", KEY_FORMULA, AT(reference.fields[FIELD_DIVERGENCE]), OF_PLACE_AND_TIME},
    {"reference.surface_height", KEY_FORMULA, AT(reference.fields[FIELD_SURFACE]), NULL, SHALLOW_WATER, OF_PLACE_AND_TIME},
    {"reference.potential_vorticity", KEY_FORMULA, AT(reference.fields[FIELD_POTENTIAL_VORTICITY]), NULL, SHALLOW_WATER,
     OF_PLACE_AND_TIME},
    {"reference.*", KEY_OF_TRACERS, AT(reference.fields[FIELD_NAMED]), .flags = IS_OPEN, OF_PLACE_AND_TIME},
    {"output.every", KEY_NUMBER, AT(output.every), NULL, IS_DURATION | IS_POSITIVE | MAY_CHANGE, ANY_SIZE},
    {"output.times", KEY_TIMES, AT(output.times), NULL, IS_DURATION | MAY_CHANGE, ANY_SIZE},
    {"output.derived", KEY_OUTPUTS, AT(output.derived), .flags = IS_OPEN, .members = OUTPUT_KEYS},
    {"output.integrals", KEY_OUTPUTS, AT(output.integrals), .flags = IS_OPEN, .members = OUTPUT_KEYS},
    {"output.fields", KEY_FIELDS, AT(output.fields), "\"all\"", .flags = 0},
    {"output.probes", KEY_PROBES, AT(output.probes), .flags = IS_OPEN | MAY_BE_ADDED},
    {"output.probe_every", KEY_NUMBER, AT(output.probe_every), NULL, IS_DURATION | IS_POSITIVE | MAY_BE_AUTO | MAY_CHANGE, ANY_SIZE},
    {"output.mean_from", KEY_NUMBER, AT(output.mean_from), NULL, IS_DURATION | MAY_BE_ADDED, ANY_SIZE},
    {"output.extremes", KEY_FIELDS, AT(output.extremes), .flags = 0},
    {"output.extremes_from", KEY_NUMBER, AT(output.extremes_from), NULL, IS_DURATION, ANY_SIZE},
    {"output.arrival", KEY_ARRIVAL, AT(output.arrival), .flags = IS_OPEN},
    {"output.harmonics", KEY_HARMONICS, AT(output.harmonics), .words = CONSTITUENT_NAMES},
    {"output.harmonics_from", KEY_NUMBER, AT(output.harmonics_from), NULL, IS_DURATION, ANY_SIZE},
    {"output.observed", KEY_OBSERVED, AT(output.observed), .flags = IS_OPEN | MAY_CHANGE, .members = OBSERVED_KEYS},
    {"output.checkpoint_seconds", KEY_NUMBER, AT(output.checkpoint_seconds), "600", IS_DURATION | MAY_CHANGE, ANY_SIZE},
    {"particles.places", KEY_PLACES, AT(particles.places), .flags = 0},
    {"particles.count", KEY_WHOLE, AT(particles.count), .low = 1, .high = MOST_PARTICLES},
    {"particles.seed", KEY_WHOLE, AT(particles.seed), SEED},
    {"particles.layer", KEY_LAYER, AT(particles.layer), .flags = 0},
    {"particles.stranding", KEY_WORD, AT(particles.sticks), .words = STRANDING_WORDS},
    {"particles.every", KEY_NUMBER, AT(particles.every), NULL, IS_DURATION | IS_POSITIVE | MAY_BE_AUTO | MAY_CHANGE, ANY_SIZE},
    {"analysis.modes", KEY_WHOLE, AT(analysis.modes), "6", .low = 1, .high = 64},
    {"analysis.euler_cells", KEY_WHOLE, AT(analysis.euler_cells), "\"auto\"", MAY_BE_AUTO, .low = 16, .high = 1 << 16},
    {"analysis.spectrum_degree", KEY_WHOLE, AT(analysis.spectrum_degree), TEXT_OF(USUAL_SPECTRUM_DEGREE), .low = 0, .high = 1 << 17},
};
// clang-format on

const int KEY_COUNT = COUNT(KEYS);

const Key *key_named(const char *path) {
    for (const Key *key = KEYS; key < KEYS + KEY_COUNT; key++)
        if (strcasecmp(key->path, path) == 0) return key;
    return NULL;
}

const Key *key_holding(const char *path, const char **rest) {
    for (const Key *key = KEYS; key < KEYS + KEY_COUNT && !key_named(path); key++) {
        size_t length = strcspn(key->path, "*") - has_ending(key->path, "*");
        if (!(key->flags & IS_OPEN) || strncasecmp(key->path, path, length) != 0 || path[length] != '.')
            continue;
        *rest = path + length + 1;
        return key;
    }
    return NULL;
}

bool key_is_within(const Key *key, const char *section) {
    size_t length = strlen(section);
    return strncasecmp(key->path, section, length) == 0 && key->path[length] == '.';
}

bool is_section(const char *path) {
    for (const Key *key = KEYS; key < KEYS + KEY_COUNT; key++)
        if (key_is_within(key, path)) return true;
    return false;
}

static const char *last_part(const char *path) {
    const char *dot = strrchr(path, '.');
    return dot ? dot + 1 : path;
}

// The names that may follow the first `length` characters of a path.
static void list_members(const char *path, size_t length, Text *list) {
    Label before = {""};
    for (const Key *key = KEYS; key < KEYS + KEY_COUNT; key++) {
        if (strncasecmp(key->path, path, length) != 0) continue;
        Label member = label("%.*s", (int)strcspn(key->path + length, "."), key->path + length);
        if (strcmp(member.text, before.text) != 0 && *member.text != '*')
            text_add(list, "%s%s", list->length ? ", " : "", member.text);
        before = member;
    }
}

Status unknown_key(const char *path) {
    Guess whole = {.word = path}, member = {.word = last_part(path)}, section = {.word = path};
    Label sections[COUNT(KEYS)];
    size_t length = (size_t)(member.word - path);
    Guess sibling = member;
    for (int i = 0; i < KEY_COUNT; i++) {
        const char *known = KEYS[i].path;
        sections[i] = label("%.*s", (int)strcspn(known, "."), known);
        guess_offer(&section, sections[i].text);
        guess_offer_as(&member, last_part(known), known);
        if (strncasecmp(known, path, length) == 0)
            guess_offer_as(&sibling, known + length, known);
        else
            guess_offer(&whole, known);
    }
    const Guess *best = section.best ? &section : sibling.best ? &sibling : member.best ? &member : &whole;
    if (member.best && member.distance == 0) best = whole.best ? &whole : &member;
    AUTO(text_release) Text list = {0};
    list_members(path, length, &list);
    failure_set("unknown key '%s'%s%s%s", label_cut(path, 80).text, guess_hint(best).text,
                list.length ? "; the keys here are " : "", text_string(&list));
    return STATUS_INPUT;
}

Status case_key_name(const char *path, Label *name) {
    const char *rest;
    const Key *key = key_named(path), *open = key_holding(path, &rest);
    if (open)
        *name = label("%.*s.%s", (int)(rest - path) - 1, open->path, rest);
    else if (key || is_section(path))
        *name = label("%s", key ? key->path : path);
    else
        return unknown_key(path);
    return STATUS_OK;
}
