// The rules that involve several keys.
#include "case/keys.h"

#include "config.h"

#include <strings.h>

enum { MOST_SNAPSHOTS = 1000000 };

// The first of the keys `stem` + ending that is given.
static const Key *first_given(const Draft *draft, const char *stem, const char *const *endings) {
    for (; *endings; endings++) {
        const Key *key = key_named(label("%s%s", stem, *endings).text);
        if (draft->values[key - KEYS]) return key;
    }
    return NULL;
}

static Status check_one_way(const Draft *draft, const char *stem) {
    const Key *polar = first_given(draft, stem, (const char *const[]){"theta", "phi", NULL});
    const Key *cartesian = first_given(draft, stem, (const char *const[]){"x", "y", "z", NULL});
    REQUIRE(!polar || !cartesian, STATUS_INPUT,
            "%s and %s exclude each other: give components along theta and phi, or along x, y and z",
            polar->path, cartesian->path);
    return STATUS_OK;
}

static Status check_source(const Draft *draft) {
    static const char *const details[] = {"time",        "level",       "select",      "variables.rho",
                                          "variables.h", "variables.u", "variables.v", NULL};
    static const char *const velocities[] = {"theta", "phi", "x", "y", "z", NULL};
    bool from = *draft_slot(draft, "initial.from");
    const Key *other =
        from ? first_given(draft, "initial.u_", velocities) : first_given(draft, "initial.from_", details);
    REQUIRE(!other, STATUS_INPUT, from ? "%s and initial.from exclude each other" : "%s needs initial.from",
            other->path);
    return STATUS_OK;
}

const Key *other_wind(const Draft *draft) {
    const cJSON *wind = *draft_slot(draft, "initial.wind");
    bool is_none = cJSON_IsString(wind) && strcasecmp(wind->valuestring, "none") == 0;
    return first_given(draft, "initial.",
                       (const char *const[]){"vorticity", "streamfunction", is_none ? NULL : "wind", NULL});
}

static Status check_one_wind(const Draft *draft) {
    static const char *const ways[] = {
        "u_theta",   "u_phi",          "u_x", "u_y", "u_z", "from_variables.u", "from_variables.v",
        "vorticity", "streamfunction", NULL};
    const Key *way = other_wind(draft), *other = NULL;
    for (int i = 0; way && ways[i] && (!other || other == way); i++)
        other = first_given(draft, "initial.", (const char *const[]){ways[i], NULL});
    REQUIRE(!other || other == way, STATUS_INPUT, "%s and %s exclude each other: each gives the wind",
            way->path, other->path);
    return STATUS_OK;
}

Status check_given_keys(const Draft *draft) {
    REQUIRE(!*draft_slot(draft, "initial.h") || !*draft_slot(draft, "initial.surface_height"), STATUS_INPUT,
            "initial.h and initial.surface_height exclude each other: each gives the depth");
    for (const Key *key = KEYS; key < KEYS + KEY_COUNT; key++)
        REQUIRE(!key->same_as || key_is_within(key, "method") || !draft->values[key - KEYS] ||
                    !*draft_slot(draft, key->same_as),
                STATUS_INPUT, "%s and %s are two %s: leave one out", key->same_as, key->path,
                key_is_within(key, "grid") ? "ways to give the grid" : "names for one key");
    TRY(check_one_wind(draft));
    TRY(check_one_way(draft, "initial.u_"));
    TRY(check_one_way(draft, "forcing.a_"));
    TRY(check_one_way(draft, "reference.u_"));
    return check_source(draft);
}

static Status check_degrees(const Case *c, const char *key, Degrees degrees) {
    double widest = c->grid.surface ? c->grid.surface->widest : 1;
    double along_theta = c->grid.n_theta * (PI / surface_length(c->grid.surface));
    int most = (int)(fmin(along_theta, c->grid.n_phi == 1 ? INFINITY : (c->grid.n_phi - 1) / widest) / 2);
    REQUIRE(degrees.highest <= most, STATUS_INPUT, "%s: this grid holds degrees up to %d, not %d", key, most,
            degrees.highest);
    return STATUS_OK;
}

static Status check_sizes(const Case *c) {
    REQUIRE(c->grid.n_phi == 1 || c->grid.n_phi % 2 == 0 || !surface_goes_round(c->grid.surface),
            STATUS_INPUT, "grid.n_phi: must be even, or 1 for an axisymmetric flow, not %d", c->grid.n_phi);
    REQUIRE(c->step == 0 || c->cfl == 0, STATUS_INPUT,
            "time.step and time.cfl exclude each other: leave one out, or set it to auto");
    REQUIRE(case_is_shallow(c) || !case_has_bottom(c), STATUS_INPUT, "%s: needs fluid.model=shallow-water",
            case_key_of(c, &c->topography));
    REQUIRE(c->output.probes.count || c->output.probe_every == 0, STATUS_INPUT,
            "output.probe_every: has no effect without output.probes");
    REQUIRE(!c->output.probes.count || case_probed(c), STATUS_INPUT,
            "output.probes: cannot have the stream function, and output.fields has no other");
    REQUIRE(case_snapshots(c) <= MOST_SNAPSHOTS, STATUS_INPUT,
            "output.every: gives %.3g snapshots, more than the limit of %d", case_snapshots(c),
            MOST_SNAPSHOTS);
    return STATUS_OK;
}

static Status check_extremes(const Case *c) {
    REQUIRE(c->output.extremes.any || c->output.extremes_from == 0, STATUS_INPUT,
            "output.extremes_from: has no effect without output.extremes");
    REQUIRE(!field_in(c->output.extremes.any, FIELD_STREAMFUNCTION) &&
                c->output.arrival.field != FIELD_STREAMFUNCTION,
            STATUS_INPUT, "output.%s: cannot have the stream function, which is not found at every step",
            c->output.arrival.field == FIELD_STREAMFUNCTION ? "arrival" : "extremes");
    return STATUS_OK;
}

static Status check_particles(const Draft *draft, const Case *c) {
    REQUIRE(!c->particles.count || !c->particles.places.count, STATUS_INPUT,
            "particles: takes a count or places, not both");
    REQUIRE(case_particle_count(c) || !draft_has_section(draft, "particles"), STATUS_INPUT,
            "particles: needs a count or places");
    REQUIRE(c->particles.every == 0 || c->end / c->particles.every <= MOST_SNAPSHOTS, STATUS_INPUT,
            "particles.every: gives more than the limit of %d times", MOST_SNAPSHOTS);
    REQUIRE(!case_particle_count(c) || catalog_find(&c->fields, "particle") < 0, STATUS_INPUT,
            "particles: their tracks have a column 'particle', so the field of that name needs another");
    return STATUS_OK;
}

static Status check_balance(const Case *c) {
    const char *mean = case_is_shallow(c) ? "initial.mean_depth" : "initial.mean_density";
    bool starts_balanced = formula_node(c->formulas, c->initial.density)->uses & USES_BALANCED;
    REQUIRE(!case_uses_balanced(c) || !case_is_shallow(c) || c->initial.mean_density, STATUS_INPUT,
            "%s: is needed for 'balanced'", mean);
    FOR_LAYERS(layer, c)
    REQUIRE(!c->initial.mean_density || formula_in_layer(c->formulas, c->initial.mean_density, layer) > 0,
            STATUS_INPUT, "%s: must be positive, unlike in layer %d", mean, layer + 1);
    REQUIRE(starts_balanced || !c->initial.mean_density, STATUS_INPUT,
            "%s: has no effect unless initial.%s uses 'balanced'", mean,
            c->fields.of[FIELD_DENSITY].name.text);
    REQUIRE(
        c->initial.wind != WIND_GEOSTROPHIC || !case_uses_balanced(c), STATUS_INPUT,
        "initial.wind: the wind cannot follow from a depth that is 'balanced', which follows from the wind");
    REQUIRE(c->initial.wind != WIND_GEOSTROPHIC || c->rotation != 0, STATUS_INPUT,
            "initial.wind: a geostrophic wind needs %s", case_key_of(c, &c->rotation));
    const char *spectral = c->initial.vorticity                                   ? "initial.vorticity"
                           : c->initial.streamfunction                            ? "initial.streamfunction"
                           : field_in(c->output.fields.any, FIELD_STREAMFUNCTION) ? "output.fields"
                                                                                  : NULL;
    REQUIRE(!spectral || HAVE_SHARP || c->grid.surface, STATUS_INPUT, "%s: " NO_SHARP, spectral);
    return STATUS_OK;
}

static Status check_initial(const Case *c) {
    TRY(check_balance(c));
    TRY(check_degrees(c, "initial.random.degrees", c->initial.random.degrees));
    return check_degrees(c, "forcing.stirring.degrees", c->forcing.stirring.degrees);
}

Status check_values(const Draft *draft, Case *c) {
    for (int i = 0; i < KEY_COUNT; i++) {
        if (!draft->values[i] || !key_is_within(&KEYS[i], "reference")) continue;
        REQUIRE(!*draft_slot(draft, "reference"), STATUS_INPUT, "reference: is a word or formulas, not both");
        c->reference.kind = REFERENCE_FORMULAS;
    }
    if (c->initial.surface) c->initial.density = c->initial.surface;
    TRY(check_sizes(c));
    TRY(check_surface(c));
    TRY(check_extremes(c));
    TRY(check_harmonics(c));
    TRY(check_particles(draft, c));
    TRY(check_method_keys(draft, c));
    TRY(check_initial(c));
    return check_columns(c);
}
