// The keys whose members a case names.
#include "case/keys.h"

#include <strings.h>

cJSON *named_expanded(const Key *key, cJSON *all, cJSON *member) {
    if (cJSON_IsObject(member)) return member;
    cJSON *object = cJSON_CreateObject();
    cJSON_AddItemToObject(object,
                          key->type == KEY_INPUTS && cJSON_IsNumber(member) ? "value" : key->members->path,
                          cJSON_Duplicate(member, true));
    json_set(all, label("%s", member->string).text, object);
    return object;
}

// A name becomes that of a variable, and of an array beside the fields and their coordinates.
static Status check_name(const char *name, const char *const *given) {
    static const char *const taken[] = {
        "rho",      "added",         "time",           "bnds",     "time_bnds", "lat_bnds",
        "lon_bnds", "eastward_wind", "northward_wind", "velocity", NULL};
    TRY(formula_check_name(name));
    Catalog catalog;
    catalog_begin(&catalog, MODEL_SHALLOW_WATER, false, 0);
    bool is_field = has_ending(name, "_variance");
    FOR_FIELDS(field, catalog.known & ~FIELDS_OF_PRESSURE)
        is_field |= strcmp(name, catalog.of[field].name.text) == 0;
    for (int i = 0; taken[i]; i++) is_field |= strcmp(name, taken[i]) == 0;
    REQUIRE(!is_field, STATUS_INPUT, "'%s' is the name of a field or a coordinate; choose another", name);
    for (int i = 0; i < VARIABLE_COUNT; i++)
        REQUIRE(!given[i] || strcmp(name, given[i]) != 0, STATUS_INPUT, "this name is given twice");
    return STATUS_OK;
}

static Status declare(const Draft *draft, const char *path, const char **names, int first) {
    cJSON *all = *draft_slot(draft, path);
    int count = 0;
    for (cJSON *member = all ? all->child : NULL, *next; member; member = next) {
        next = member->next;
        if (cJSON_IsNull(member)) {
            cJSON_Delete(cJSON_DetachItemViaPointer(all, member));
            continue;
        }
        REQUIRE(count < MOST_NAMED, STATUS_INPUT, "%s: there are more than the limit of %d", path,
                MOST_NAMED);
        REQUIRE(check_name(member->string, names) == STATUS_OK, STATUS_INPUT, "%s.%s: %s", path,
                label_cut(member->string, 70).text, failure_message());
        names[first + count++] = named_expanded(key_named(path), all, member)->string;
    }
    return STATUS_OK;
}

Status named_declare(const Draft *draft, const char *names[VARIABLE_COUNT]) {
    TRY(declare(draft, "tracers", names, VARIABLE_TRACER));
    return declare(draft, "inputs", names, VARIABLE_INPUT);
}

Uses named_series(const Draft *draft) {
    const cJSON *all = *draft_slot(draft, "inputs");
    Uses series = 0, own = USES(VARIABLE_INPUT);
    for (cJSON *input = all ? all->child : NULL; input; input = input->next, own *= 2) {
        input_default_time(input);
        const cJSON *time = cJSON_GetObjectItem(input, "time");
        if (cJSON_IsString(time) && strcasecmp(time->valuestring, "all") == 0) series |= own;
    }
    return series;
}

static Status check_members(const Key *keys, const cJSON *object) {
    AUTO(string_list_release) StringList known = {0};
    for (const Key *key = keys; key->path; key++) string_list_add(&known, key->path);
    const char *const *paths = (const char *const *)known.items;
    for (const cJSON *item = object->child; item; item = item->next) {
        REQUIRE(cJSON_GetObjectItem(object, item->string) == item, STATUS_INPUT,
                "%s: duplicate key, given twice", label_cut(item->string, 70).text);
        if (word_index(item->string, paths) >= 0) continue;
        AUTO(text_release) Text choices = {0};
        text_add_choices(&choices, paths);
        failure_set("%s: is an unknown key%s; choose %s", label_cut(item->string, 70).text,
                    hint_among(item->string, paths).text, choices.data);
        return STATUS_INPUT;
    }
    return STATUS_OK;
}

static Status read_record(const Key *keys, cJSON *object, Case *c, void *record) {
    TRY(check_members(keys, object));
    for (const Key *key = keys; key->path; key++) {
        cJSON *value = cJSON_DetachItemFromObject(object, key->path);
        if (!value || cJSON_IsNull(value)) {
            cJSON_Delete(value);
            continue;
        }
        bool is_nested = key->type == KEY_RECORD && cJSON_IsObject(value);
        Status status = is_nested ? read_record(key->members, value, c, (char *)record + key->offset)
                                  : key_read(key, &value, c, record);
        cJSON_AddItemToObject(object, key->path, value);
        REQUIRE(status == STATUS_OK, status, "%s%s%s", key->path, is_nested ? "." : ": ", failure_message());
    }
    return STATUS_OK;
}

static Status read_input(const Key *key, cJSON *member, Case *c) {
    Input *input = &c->inputs[c->input_count++];
    *input = (Input){member->string, .missing = NAN, .value = NAN, .outside = NAN};
    TRY(read_record(key->members, member, c, input));
    REQUIRE(input->file || !isnan(input->value), STATUS_INPUT, "file: is required, but missing");
    REQUIRE(isnan(input->value) || cJSON_GetArraySize(member) == 1, STATUS_INPUT,
            "value: stands in place of a file, and excludes the other keys");
    REQUIRE(input->period == 0 || input->time.kind == CHOICE_ALL, STATUS_INPUT,
            "period: has no effect unless the input's time is \"all\"");
    return STATUS_OK;
}

static Status read_tracer(const Key *key, cJSON *member, Case *c) {
    Tracer *tracer = &c->tracers[c->method.tracers++];
    tracer->name = member->string;
    TRY(read_record(key->members, member, c, tracer));
    c->fields.of[catalog_add(&c->fields, tracer->name, tracer->units)].only_layer = tracer->layer;
    return STATUS_OK;
}

static Status read_of_tracer(const Key *key, cJSON *member, Case *c) {
    Label path = label("%.*s%s", (int)strcspn(key->path, "*"), key->path, member->string);
    int field = catalog_find(&c->fields, member->string);
    if (field < FIELD_NAMED) return unknown_key(path.text);
    Formula *formula = (Formula *)((char *)c + key->offset) + (field - FIELD_NAMED);
    REQUIRE(!*formula, STATUS_INPUT, "%s: duplicate key, given twice", path.text);
    Key own = {key->path, KEY_FORMULA, .flags = key->flags & BY_LAYER, .variables = key->variables};
    REQUIRE(key_read(&own, &member, c, formula) == STATUS_OK, STATUS_INPUT, "%s: %s", path.text,
            failure_message());
    return STATUS_OK;
}

static Status read_nest(const Key *key, cJSON *member, Case *c) {
    const char *name = member->string;
    REQUIRE(*name && strlen(name) <= 60 && !strchr(name, '.') && strcmp(safe_name(name).text, name) == 0,
            STATUS_INPUT,
            ": a nest's name is that of its directory, of up to 60 letters, digits, hyphens and underscores");
    REQUIRE(c->nests.count < MOST_NAMED, STATUS_INPUT, ": there are more nests than the limit of %d",
            MOST_NAMED);
    for (int i = 0; i < c->nests.count; i++)
        REQUIRE(strcasecmp(c->nests.at[i].name, name) != 0, STATUS_INPUT, ": duplicate key, given twice");
    REQUIRE(cJSON_IsObject(member), STATUS_INPUT, ": must be an object with a region and a spacing");
    Nest *nest = &c->nests.at[c->nests.count++];
    *nest = (Nest){name, .keys = member};
    REQUIRE(read_record(key->members, member, c, nest) == STATUS_OK, STATUS_INPUT, ".%s", failure_message());
    REQUIRE(bounds_are_given(nest->region) && nest->spacing > 0, STATUS_INPUT,
            ".%s: is required, but missing", nest->spacing > 0 ? "region" : "spacing");
    return STATUS_OK;
}

// Without its round-off, for a message.
static double end_parallel(const Surface *surface, bool last) {
    return round(1e6 * surface_parallel_at(surface, surface_theta_at(surface, last))) / 1e6 + 0.0;
}

static Status read_pair(cJSON *pair, int most, Case *c, double numbers[2]) {
    bool by_latitude = surface_has_latitudes(c->grid.surface), is_flat = surface_is_flat(c->grid.surface);
    const Key lengths[] = {{"x", KEY_NUMBER}, {"y", KEY_NUMBER}},
              angles[] = {{by_latitude ? "latitude" : "theta", KEY_NUMBER, .low = by_latitude ? -90 : 0,
                           .high = by_latitude ? 90 : 360},
                          {"longitude", KEY_NUMBER, .low = -360, .high = 720}},
              *keys = is_flat ? lengths : angles;
    REQUIRE(cJSON_IsArray(pair) && cJSON_GetArraySize(pair) >= 2 && cJSON_GetArraySize(pair) <= most,
            STATUS_INPUT, "must be %s%s",
            is_flat ? "[X, Y]"
                    : label("[%s, LONGITUDE], in degrees", by_latitude ? "LATITUDE" : "THETA").text,
            most > 2 ? ", and perhaps a time of release" : "");
    for (int i = 0; i < 2; i++) {
        cJSON *number = cJSON_GetArrayItem(pair, i);
        REQUIRE(!cJSON_IsString(number) || !has_ending(number->valuestring, " deg"), STATUS_INPUT,
                "is in %s already, and 'deg' would make it radians", is_flat ? "lengths" : "degrees");
        REQUIRE(key_read(&keys[i], &number, c, &numbers[i]) == STATUS_OK, STATUS_INPUT, "the %s %s",
                keys[i].path, failure_message());
    }
    return STATUS_OK;
}

// As users name it, and as theta and phi.
static Status read_place(cJSON *pair, int most, Case *c, double *parallel, double *lon, double *theta,
                         double *phi) {
    const Surface *surface = c->grid.surface;
    double numbers[2];
    TRY(read_pair(pair, most, c, numbers));
    *parallel = numbers[surface_is_flat(surface)], *lon = numbers[!surface_is_flat(surface)];
    *theta = surface_theta_of(surface, *parallel);
    *phi = surface_is_flat(surface) ? *lon : surface_own_phi(surface, *lon * PI / 180);
    REQUIRE(!surface_is_region(surface) || surface_holds(surface, *theta, *phi), STATUS_INPUT,
            "lies off the region, which is %s", label_bounds(c->surface.region, surface->is_flat).text);
    REQUIRE(!isnan(*theta), STATUS_INPUT, "lies off the surface, whose %s goes from %.6g to %.6g degrees",
            surface_has_latitudes(surface) ? "latitude" : "theta", end_parallel(surface, false),
            end_parallel(surface, true));
    return STATUS_OK;
}

static Status read_probe(cJSON *member, Case *c) {
    Probes *probes = &c->output.probes;
    const char *name = member->string;
    bool is_plain = *name && strlen(name) <= 60;
    for (const char *at = name; *at; at++) is_plain &= (unsigned char)*at >= ' ';
    REQUIRE(is_plain, STATUS_INPUT, "a probe's name is one line of 1 to 60 characters");
    REQUIRE(probes->count < MOST_PROBES, STATUS_INPUT, "there are more probes than the limit of %d",
            MOST_PROBES);
    for (int i = 0; i < probes->count; i++)
        REQUIRE(strcmp(probes->at[i].name, name) != 0, STATUS_INPUT, "duplicate key, given twice");
    TRY(read_place(member, 2, c, &probes->at[probes->count].parallel, &probes->at[probes->count].lon,
                   &probes->at[probes->count].theta, &probes->at[probes->count].phi));
    probes->at[probes->count++].name = name;
    return STATUS_OK;
}

static Status read_places(const Key *key, cJSON *list, Case *c) {
    static const Key release = {"particles.places", KEY_NUMBER, .flags = IS_DURATION, .high = 1e100};
    Positions *places = &c->particles.places;
    REQUIRE(cJSON_IsArray(list) && list->child, STATUS_INPUT,
            "%s: must be a list of places, such as [[45, 0], [-30, 120]]", key->path);
    places->at = allocate((size_t)cJSON_GetArraySize(list), sizeof *places->at);
    for (cJSON *pair = list->child; pair; pair = pair->next, places->count++) {
        double parallel, lon;
        Status status = read_place(pair, 3, c, &parallel, &lon, &places->at[places->count].theta,
                                   &places->at[places->count].phi);
        cJSON *time = status == STATUS_OK ? cJSON_GetArrayItem(pair, 2) : NULL;
        if (time) status = key_read(&release, &time, c, &places->at[places->count].release);
        REQUIRE(status == STATUS_OK, STATUS_INPUT, "%s: number %d, counted from 0: %s%s", key->path,
                places->count, time ? "its time of release " : "", failure_message());
        if (!surface_is_region(c->grid.surface))
            places->at[places->count].phi = fmod(lon + 360, 360) * PI / 180;
    }
    return STATUS_OK;
}

// A field's name must be free among the fields and the variables. An integral's only names a column.
static Status check_output_name(const Case *c, const Outputs *outputs, const char *name) {
    const char *given[VARIABLE_COUNT] = {NULL};
    for (int i = 0; i < outputs->count; i++) given[i] = outputs->at[i].name;
    for (int i = VARIABLE_TRACER; i < VARIABLE_COUNT && outputs == &c->output.derived; i++)
        given[i] = formulas_variable_name(c->formulas, i);
    REQUIRE(outputs->count + (outputs == &c->output.derived ? c->method.tracers : 0) < MOST_NAMED,
            STATUS_INPUT, "there are more than the limit of %d%s", MOST_NAMED,
            outputs == &c->output.derived ? ", with the tracers" : "");
    return check_name(name, given);
}

static Status read_output(const Key *key, cJSON *member, Case *c, Outputs *outputs) {
    Output *output = &outputs->at[outputs->count++];
    output->name = member->string;
    TRY(read_record(key->members, member, c, output));
    REQUIRE(json_member(member, "formula"), STATUS_INPUT, "formula: is required, but missing");
    output->formula = with_tracers_in_place(c, output->formula, -1);
    if (outputs != &c->output.derived) return STATUS_OK;
    c->fields.of[catalog_add(&c->fields, output->name, output->units)].only_layer =
        c->method.layers && !formula_follows_layer(c->formulas, output->formula);
    formulas_name(c->formulas, output->name, output->formula);
    return STATUS_OK;
}

static Status read_outputs(const Key *key, cJSON *all, Case *c) {
    Outputs *outputs = (Outputs *)((char *)c + key->offset);
    for (cJSON *member = all->child, *next; member; member = next) {
        next = member->next;
        if (cJSON_IsNull(member)) continue;
        REQUIRE(check_output_name(c, outputs, member->string) == STATUS_OK, STATUS_INPUT, "%s.%s: %s",
                key->path, label_cut(member->string, 70).text, failure_message());
        member = named_expanded(key, all, member);
        REQUIRE(read_output(key, member, c, outputs) == STATUS_OK, STATUS_INPUT, "%s.%s.%s", key->path,
                member->string, failure_message());
    }
    return STATUS_OK;
}

static Status read_observed(const Key *key, cJSON *all, Case *c) {
    const Probes *probes = &c->output.probes;
    for (cJSON *member = all->child, *next; member; member = next) {
        next = member->next;
        if (cJSON_IsNull(member)) continue;
        int probe = 0;
        while (probe < probes->count && strcmp(probes->at[probe].name, member->string) != 0) probe++;
        REQUIRE(probe < probes->count, STATUS_INPUT, "%s.%s: is not the name of one of output.probes",
                key->path, label_cut(member->string, 70).text);
        const char *name = probes->at[probe].name;
        REQUIRE(read_record(key->members, named_expanded(key, all, member), c, &c->output.observed[probe]) ==
                    STATUS_OK,
                STATUS_INPUT, "%s.%s.%s", key->path, name, failure_message());
        REQUIRE(c->output.observed[probe].file, STATUS_INPUT, "%s.%s.file: is required, but missing",
                key->path, name);
    }
    return STATUS_OK;
}

Status named_read(const Key *key, cJSON *value, Case *c) {
    if (key->type == KEY_PLACES) return read_places(key, value, c);
    if (key->type == KEY_OBSERVED) return read_observed(key, value, c);
    if (key->type == KEY_OUTPUTS) return read_outputs(key, value, c);
    for (cJSON *member = value->child; member; member = member->next) {
        if (key->type == KEY_OF_TRACERS)
            TRY(read_of_tracer(key, member, c));
        else if (key->type == KEY_NESTS)
            REQUIRE(cJSON_IsNull(member) || read_nest(key, member, c) == STATUS_OK, STATUS_INPUT, "%s.%s%s",
                    key->path, label_cut(member->string, 70).text, failure_message());
        else if (key->type == KEY_PROBES)
            REQUIRE(cJSON_IsNull(member) || read_probe(member, c) == STATUS_OK, STATUS_INPUT, "%s.%s: %s",
                    key->path, label_cut(member->string, 70).text, failure_message());
        else
            REQUIRE((key->type == KEY_INPUTS ? read_input : read_tracer)(key, member, c) == STATUS_OK,
                    STATUS_INPUT, "%s.%s.%s", key->path, member->string, failure_message());
    }
    return STATUS_OK;
}

// Whether a formula is the variable, or a sum or an extreme with it, and so has its unit.
static bool keeps_unit(const Formulas *formulas, Formula formula, int variable, bool *is_alone, int *budget) {
    static const char *const keeping[] = {"-x", "+", "-", "min", "max", "fmin", "fmax", "abs", "fabs", NULL};
    const Node *node = formula_node(formulas, formula);
    if (!(node->uses & USES(variable)) || --*budget < 0) return false;
    if (!node->operation) return true;
    int kind = word_index(node->operation->name, keeping);
    *is_alone &= kind == 0;
    return kind >= 0 && (keeps_unit(formulas, node->operands[0], variable, is_alone, budget) ||
                         keeps_unit(formulas, node->operands[1], variable, is_alone, budget));
}

Status case_check_input_unit(const Case *c, int input, const char *unit) {
    const char *name = c->inputs[input].name;
    for (const Key *key = KEYS; key < KEYS + KEY_COUNT; key++) {
        bool is_alone = true;
        if (!key->unit || strcmp(key->unit, unit) == 0 || (!case_is_shallow(c) && strcmp(unit, "1") == 0) ||
            key->flags & (case_is_shallow(c) ? ISOTHERMAL : SHALLOW_WATER) ||
            !keeps_unit(c->formulas, *(const Formula *)((const char *)c + key->offset),
                        VARIABLE_INPUT + input, &is_alone, &(int){500}))
            continue;
        bool is_geopotential = strcmp(unit, "m2 s-2") == 0 && strcmp(key->unit, "m") == 0;
        failure_set("%s: needs a unit of %s, but the input '%s' is in %s; %s",
                    case_key_of(c, (const char *)c + key->offset), key->unit, name, unit,
                    is_geopotential ? "divide a geopotential by 9.80665"
                                    : "if that is meant, multiply it by a factor");
        if (is_alone) return STATUS_INPUT;
        notice(NOTICE_WARNING, "%s", failure_message());
    }
    return STATUS_OK;
}
