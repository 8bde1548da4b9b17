// Reading one key's value. The caller puts the key's name before a failure.
#include "case/keys.h"
#include "formula/graph.h"

#include <ctype.h>
#include <strings.h>

static void rewrite(cJSON **value, cJSON *item) {
    cJSON_Delete(*value);
    *value = item;
}

static Label shown(const cJSON *value) {
    AUTO(text_release) Text text = {0};
    json_print(value, &text);
    return label("%.*s", min_int((int)strcspn(text.data, "\n"), 60), text.data);
}

static bool is_word(const cJSON *value, const char *word) {
    return cJSON_IsString(value) && strcasecmp(value->valuestring, word) == 0;
}

static bool names_time(const Formulas *formulas, Formula formula) {
    AUTO_FREE bool *is_needed =
        formulas_needed(formulas, &formula, 1, max_int(formula, graph_variable(VARIABLE_T)));
    return is_needed[graph_variable(VARIABLE_T)];
}

// A start takes an input with every frame at t = 0, and a force at any time.
static Status check_series(const Key *key, const Case *c, Uses uses) {
    bool is_taken = !(key->flags & IS_FIXED) && !(key->path && strncmp(key->path, "reference", 9) == 0);
    for (int i = 0; i < MOST_NAMED && !is_taken; i++)
        REQUIRE(!(uses & USES(VARIABLE_INPUT + i) &&
                  formula_node(c->formulas, graph_variable(VARIABLE_INPUT + i))->uses & USES_TIME),
                STATUS_INPUT,
                "cannot depend on '%s', which has every frame of its file; give another input one time",
                formulas_variable_name(c->formulas, VARIABLE_INPUT + i));
    return STATUS_OK;
}

static Status read_formula(const Key *key, const cJSON *value, Case *c, Formula *formula) {
    TRY((key->flags & IS_DURATION ? formulas_add_duration : formulas_add)(c->formulas, value, formula));
    Uses of_other_model = case_is_shallow(c) ? USES(VARIABLE_RHO) : USES(VARIABLE_H) | USES(VARIABLE_SURFACE);
    Uses allowed = (key->variables & ~USES_LAYER) | (key->flags & (BY_LAYER | BY_INTERFACE) ? USES_LAYER : 0),
         refused = formula_node(c->formulas, *formula)->uses & (~allowed | of_other_model);
    if (refused & USES_TIME && !names_time(c->formulas, *formula)) refused ^= USES_TIME;
    TRY(check_series(key, c, formula_node(c->formulas, *formula)->uses));
    REQUIRE(!(refused & USES_OPERATORS), STATUS_INPUT,
            "cannot have %s: operators are for accelerations, drag, sources and outputs",
            OPERATORS[__builtin_ctz((unsigned)formulas_operators(c->formulas, formula, 1))].name);
    REQUIRE(!refused, STATUS_INPUT, "cannot depend on '%s'%s",
            formulas_variable_name(c->formulas, __builtin_ctzll(refused)),
            refused & -refused & allowed ? ", which the other fluid.model has" : "");
    return STATUS_OK;
}

static Label allowed_numbers(const Key *key) {
    const char *automatic = key->flags & MAY_BE_AUTO ? ", or auto" : "";
    if (key->type == KEY_WHOLE)
        return label("a whole number from %.0f to %.0f%s", key->low, key->high, automatic);
    if (key->high == 0) return label("a finite number");
    if (key->high < 1e100) return label("a number from %g to %g%s", key->low, key->high, automatic);
    return label("%s%s", key->flags & IS_POSITIVE ? "a positive number" : "0 or a positive number",
                 automatic);
}

static Status read_number(const Key *key, const cJSON *value, Case *c, double *number) {
    bool is_scalar = cJSON_IsNumber(value) || cJSON_IsString(value);
    REQUIRE(is_scalar, STATUS_INPUT, "must be %s, not %s", allowed_numbers(key).text, shown(value).text);
    bool is_duration = key->flags & IS_DURATION && cJSON_IsString(value);
    REQUIRE(!is_duration || !looks_like_date(value->valuestring), STATUS_INPUT,
            "is a duration, such as \"10 days\", and not a date");
    Formula formula;
    REQUIRE(read_formula(key, value, c, &formula) == STATUS_OK, STATUS_INPUT, "%s; it must be %s",
            failure_message(), allowed_numbers(key).text);
    if (is_duration && formula_node(c->formulas, formula)->time_power < 0)
        notice(NOTICE_WARNING, "%s: is %g, since within a formula 1/2 day means 1/(2 days); write 0.5 days",
               key->path, formula_node(c->formulas, formula)->value);
    double x = *number = formula_node(c->formulas, formula)->value;
    bool fits = key->high == 0 ? fabs(x) <= 1e100 : x >= key->low && x <= key->high;
    REQUIRE(fits && (x > 0 || !(key->flags & IS_POSITIVE)) && (key->type != KEY_WHOLE || x == floor(x)),
            STATUS_INPUT, "must be %s, not %.12g", allowed_numbers(key).text, x);
    return STATUS_OK;
}

static Status read_field(const Key *key, const cJSON *value, Case *c, Formula *formula) {
    TRY(read_formula(key, value, c, formula));
    bool is_constant_rate = key->flags & IS_RATE && !formula_node(c->formulas, *formula)->uses;
    return is_constant_rate ? read_number(key, value, c, &(double){0}) : STATUS_OK;
}

static Status read_field_or_list(const Key *key, const cJSON *value, Case *c, Formula *formula) {
    if (!cJSON_IsArray(value) || !(key->flags & (BY_LAYER | BY_INTERFACE)))
        return read_field(key, value, c, formula);
    REQUIRE(c->method.layers, STATUS_INPUT,
            "must be a number, or an expression in quotes; a list is for the layers of fluid.densities");
    bool is_between = key->flags & BY_INTERFACE && c->layers.deep_density == 0;
    int count = c->method.layers - is_between, layer = 0;
    REQUIRE(cJSON_GetArraySize(value) == count, STATUS_INPUT,
            "the list must have %d entr%s, one for each %s, not %d", count, count == 1 ? "y" : "ies",
            is_between ? "interface between two layers" : "layer", cJSON_GetArraySize(value));
    Formula each[MOST_LAYERS];
    for (const cJSON *item = value->child; item; item = item->next, layer++)
        REQUIRE(read_field(key, item, c, &each[layer]) == STATUS_OK, STATUS_INPUT, "entry %d: %s", layer + 1,
                failure_message());
    *formula = graph_by_layer(c->formulas, each, count);
    return STATUS_OK;
}

static Status read_whole(const Key *key, cJSON **value, Case *c, int *whole) {
    double number;
    TRY(read_number(key, *value, c, &number));
    *whole = (int)number;
    // An expression stays one, so that it follows its defines.
    if (cJSON_IsString(*value) && !(*value)->valuestring[strspn((*value)->valuestring, "0123456789. ")])
        rewrite(value, cJSON_CreateNumber(number));
    return STATUS_OK;
}

static Status read_layer(cJSON **value, Case *c, int *layer) {
    REQUIRE(c->method.layers, STATUS_INPUT, "needs the layers of fluid.densities");
    return read_whole(&(Key){.type = KEY_WHOLE, .low = 1, .high = c->method.layers}, value, c, layer);
}

static Status read_densities(const Key *key, const cJSON *list, Case *c, double *densities) {
    double *own = densities;
    for (const cJSON *item = list->child; item; item = item->next, own++) {
        TRY(read_number(key, item, c, own));
        REQUIRE(own == densities || *own > own[-1], STATUS_INPUT,
                "must grow from the top down, but layer %d has %.12g under %.12g", (int)(own - densities) + 1,
                *own, own[-1]);
    }
    return STATUS_OK;
}

static Status not_among(const cJSON *value, const char *const *words, const char *also) {
    AUTO(text_release) Text choices = {0};
    text_add_choices(&choices, words);
    failure_set("must be %s%s, not %s%s", choices.data, also, shown(value).text,
                cJSON_IsString(value) ? hint_among(value->valuestring, words).text : "");
    return STATUS_INPUT;
}

static Status read_word(const Key *key, cJSON **value, int *index) {
    *index = cJSON_IsString(*value) ? word_index((*value)->valuestring, key->words) : -1;
    if (*index < 0)
        return not_among(*value, key->words,
                         !is_section(key->path)     ? ""
                         : key->words == EDGE_WORDS ? ", or an object with one for each edge"
                                                    : ", or an object of formulas");
    rewrite(value, cJSON_CreateString(key->words[*index]));
    return STATUS_OK;
}

static Status read_switch(cJSON **value, bool *on) {
    static const char *const words[] = {"false", "true", "no", "yes", "off", "on", "0", "1", NULL};
    int index = word_index(cJSON_IsString(*value) ? (*value)->valuestring : shown(*value).text, words);
    if (index < 0) return not_among(*value, (const char *const[]){"true", "false", NULL}, "");
    *on = index % 2;
    rewrite(value, cJSON_CreateBool(*on));
    return STATUS_OK;
}

void make_list(cJSON **value) {
    if (cJSON_IsArray(*value)) return;
    cJSON *list = cJSON_CreateArray();
    if (cJSON_IsString(*value)) {
        const char *text = (*value)->valuestring;
        AUTO(string_list_release) StringList items = split_outside_brackets(text + strspn(text, "["));
        for (int i = 0; i < items.count; i++) {
            items.items[i][strcspn(items.items[i], "]")] = '\0';
            cJSON_AddItemToArray(list, cJSON_CreateString(items.items[i]));
        }
    } else {
        cJSON_AddItemToArray(list, cJSON_Duplicate(*value, true));
    }
    rewrite(value, list);
}

static Status read_words(const Key *key, cJSON **value, int *bits) {
    make_list(value);
    for (const cJSON *item = (*value)->child; item; item = item->next) {
        int index = cJSON_IsString(item) ? word_index(item->valuestring, key->words) : -1;
        if (index < 0) return not_among(item, key->words, "");
        *bits |= 1 << index;
    }
    return STATUS_OK;
}

static Status read_times(const Key *key, cJSON **value, Case *c, Numbers *times) {
    make_list(value);
    times->values = NEW(double, cJSON_GetArraySize(*value));
    for (const cJSON *item = (*value)->child; item; item = item->next)
        TRY(read_number(key, item, c, &times->values[times->count++]));
    sort_numbers(times->values, times->count);
    return STATUS_OK;
}

static Status read_degrees(cJSON **value, Case *c, Degrees *degrees) {
    static const Key degree = {.type = KEY_WHOLE, .low = 1, .high = 1500};
    make_list(value);
    int count = cJSON_GetArraySize(*value);
    REQUIRE(count == 1 || count == 2, STATUS_INPUT, "must be one degree, or [lowest, highest]");
    double lowest, highest;
    TRY(read_number(&degree, (*value)->child, c, &lowest));
    TRY(read_number(&degree, cJSON_GetArrayItem(*value, count - 1), c, &highest));
    REQUIRE(lowest <= highest, STATUS_INPUT, "must be [lowest, highest], in that order");
    *degrees = (Degrees){(int)lowest, (int)highest};
    return STATUS_OK;
}

static Status read_bounds(cJSON **value, Case *c, Bounds *bounds) {
    static const Key edge = {.type = KEY_NUMBER};
    bool is_flat = formulas_are_flat(c->formulas);
    double *const edges[] = {&bounds->west, &bounds->east, &bounds->south, &bounds->north};
    make_list(value);
    REQUIRE(cJSON_GetArraySize(*value) == COUNT(edges), STATUS_INPUT, "must be %s",
            is_flat ? "[X0, X1, Y0, Y1]" : "[WEST, EAST, SOUTH, NORTH], in degrees");
    for (int i = 0; i < COUNT(edges); i++) {
        const cJSON *item = cJSON_GetArrayItem(*value, i);
        REQUIRE(!cJSON_IsString(item) || !has_ending(item->valuestring, " deg"), STATUS_INPUT,
                "is in %s already, and 'deg' would make it radians", is_flat ? "lengths" : "degrees");
        TRY(read_number(&edge, item, c, edges[i]));
    }
    if (is_flat) {
        REQUIRE(bounds->west < bounds->east && bounds_are_given(*bounds), STATUS_INPUT,
                "must be [X0, X1, Y0, Y1], with X0 below X1 and Y0 below Y1");
        return STATUS_OK;
    }
    REQUIRE(bounds->south >= -90 && bounds_are_given(*bounds) && bounds->north <= 90, STATUS_INPUT,
            "must be [WEST, EAST, SOUTH, NORTH], with latitudes that rise within -90 to 90");
    if (bounds->east < bounds->west) bounds->east += 360;
    REQUIRE(fabs(bounds->west) <= 360 && bounds->west < bounds->east && bounds->east <= bounds->west + 360,
            STATUS_INPUT,
            "must be [WEST, EAST, SOUTH, NORTH], with two different longitudes that are at most 360 degrees "
            "apart");
    return STATUS_OK;
}

static Status read_powers(const Key *key, cJSON **value, Case *c, Powers *powers) {
    make_list(value);
    int count = 0;
    REQUIRE(cJSON_GetArraySize(*value) <= POWER_COUNT, STATUS_INPUT,
            "must be up to three numbers: the factors of the Laplacian, its square and its cube");
    for (const cJSON *item = (*value)->child; item; item = item->next)
        TRY(read_number(key, item, c, &powers->of[count++]));
    int highest = highest_power(*powers);
    REQUIRE(!highest || (powers->of[highest - 1] > 0) == highest % 2, STATUS_INPUT,
            "the highest power must damp, so number %d must be %s", highest,
            highest % 2 ? "positive" : "negative");
    return STATUS_OK;
}

// A name without a layer's number stands for the field of each.
static Status find_field(const cJSON *name, const Catalog *catalog, int *field, int *layer) {
    const char *names[FIELD_COUNT + 1];
    catalog_names(catalog, catalog->known, names);
    *field = cJSON_IsString(name) ? catalog_find_in(catalog, name->valuestring, layer) : -1;
    return *field >= 0
               ? STATUS_OK
               : not_among(name, names,
                           catalog->layers
                               ? label(", perhaps with a layer's number, as in h_%d", catalog->layers).text
                               : "");
}

static Status read_fields(cJSON **value, const Catalog *catalog, LayerFields *fields) {
    if (is_word(*value, "all") || is_word(*value, "auto")) {
        catalog_choose(catalog,
                       catalog->known &
                           ~(field_bit(FIELD_SPEED) | field_bit(FIELD_STREAMFUNCTION) | FIELDS_OF_PRESSURE),
                       EACH_LAYER, fields);
        rewrite(value, cJSON_CreateString("all"));
        return STATUS_OK;
    }
    make_list(value);
    for (const cJSON *item = (*value)->child; item; item = item->next) {
        int field, layer = EACH_LAYER;
        TRY(find_field(item, catalog, &field, &layer));
        catalog_choose(catalog, field_bit(field), layer, fields);
    }
    REQUIRE(fields->any, STATUS_INPUT, "must name at least one field");
    const char *names[FIELD_COUNT + 1];
    catalog_names(catalog, fields->any, names);
    if (!catalog->layers) rewrite(value, cJSON_CreateStringArray(names, field_count(fields->any)));
    return STATUS_OK;
}

static Status read_arrival(const cJSON *value, Case *c, Arrival *arrival) {
    static const Key change = {.type = KEY_NUMBER, .flags = IS_POSITIVE, .high = 1e100};
    for (const cJSON *item = value->child; item; item = item->next) {
        if (cJSON_IsNull(item)) continue;
        REQUIRE(item->string && arrival->field < 0, STATUS_INPUT,
                "must give one field and its change, such as {\"surface_height\": 0.01}");
        TRY(find_field(&(cJSON){.type = cJSON_String, .valuestring = item->string}, &c->fields,
                       &arrival->field, &arrival->layer));
        TRY(read_number(&change, item, c, &arrival->change));
    }
    return STATUS_OK;
}

// A constituent's name, or a member of an object with its period.
static Status add_wave(const Key *key, const cJSON *item, Case *c, FittedWaves *waves) {
    static const Key period = {"output.harmonics", KEY_NUMBER, .flags = IS_POSITIVE | IS_DURATION,
                               .high = 1e100};
    REQUIRE(waves->count < COUNT(waves->at), STATUS_INPUT, "there are more than the limit of %d",
            COUNT(waves->at));
    const char *name = item->string;
    int known = !name && cJSON_IsString(item) ? word_index(item->valuestring, key->words) : -1;
    Constituent wave = {.factor = {1}};
    if (name) {
        double time;
        REQUIRE(*name && strlen(name) <= 16 && !name[name_length(label("_%s", name).text) - 1], STATUS_INPUT,
                "a name is up to 16 letters, digits and underscores");
        REQUIRE(read_number(&period, item, c, &time) == STATUS_OK, STATUS_INPUT, "%s: %s", name,
                failure_message());
        wave.argument.rate = 2 * PI / time;
    } else {
        if (known < 0)
            return not_among(item, key->words, ", or a name with its period, as in {\"slow\": \"3 days\"}");
        name = key->words[known],
        wave = constituent_from(known, c->start_date.kind ? &c->start_date.date : NULL);
    }
    waves->at[waves->count].name = name, waves->at[waves->count++].wave = wave;
    return STATUS_OK;
}

static Status read_harmonics(const Key *key, cJSON **value, Case *c, FittedWaves *waves) {
    if (!cJSON_IsObject(*value)) make_list(value);
    for (const cJSON *item = (*value)->child; item; item = item->next) {
        bool is_group = cJSON_IsObject(item) && !item->string;
        for (const cJSON *own = is_group ? item->child : item; own; own = is_group ? own->next : NULL)
            TRY(add_wave(key, own, c, waves));
    }
    return STATUS_OK;
}

static Status read_date(const cJSON *value, Choice *choice) {
    choice->kind = CHOICE_DATE;
    REQUIRE(cJSON_IsString(value) && date_parse(value->valuestring, &choice->date), STATUS_INPUT,
            "must be a date such as \"2020-01-31\" or \"2020-01-31 18:00\", not %s", shown(value).text);
    return STATUS_OK;
}

static Status read_start_date(const cJSON *value, Choice *choice) {
    TRY(read_date(value, choice));
    REQUIRE(date_exists(choice->date, CALENDAR_GREGORIAN), STATUS_INPUT, "%s is not in the calendar",
            shown(value).text);
    choice->date = date_at(date_seconds(choice->date, CALENDAR_GREGORIAN), CALENDAR_GREGORIAN);
    return STATUS_OK;
}

static Status read_moment(const Key *key, const cJSON *value, Case *c, Choice *choice) {
    if (cJSON_IsString(value) && looks_like_date(value->valuestring)) return read_date(value, choice);
    choice->kind = CHOICE_ALL;
    if (key->flags & MAY_BE_ALL && is_word(value, "all")) return STATUS_OK;
    Formula formula;
    choice->kind = CHOICE_NUMBER;
    REQUIRE(read_number(key, value, c, &choice->number) == STATUS_OK, STATUS_INPUT,
            "%s, or a date such as 2020-01-31", failure_message());
    TRY(read_formula(key, value, c, &formula));
    if (formula_node(c->formulas, formula)->time_power == 1) choice->unit = label("s");
    return STATUS_OK;
}

static Status read_level(const Key *key, const cJSON *value, Case *c, Choice *choice) {
    char *unit = NULL;
    choice->kind = CHOICE_NUMBER;
    if (cJSON_IsString(value)) choice->number = strtod(value->valuestring, &unit);
    bool has_unit = unit && unit > value->valuestring && isfinite(choice->number) &&
                    isalpha((unsigned char)unit[strspn(unit, " ")]);
    if (!has_unit) return read_number(key, value, c, &choice->number);
    choice->unit = label_cut(unit + strspn(unit, " "), 40);
    return STATUS_OK;
}

static Status read_selection(const Key *key, const cJSON *value, Case *c, Selection *selection) {
    REQUIRE(cJSON_IsObject(value) && cJSON_GetArraySize(value) <= MOST_SELECTED, STATUS_INPUT,
            "must give up to %d axes their values, such as {\"month\": 7}", MOST_SELECTED);
    for (const cJSON *item = value->child; item; item = item->next) {
        REQUIRE(cJSON_GetObjectItemCaseSensitive(value, item->string) == item, STATUS_INPUT,
                "%s: duplicate key, given twice", label_cut(item->string, 70).text);
        if (cJSON_IsNull(item)) continue;
        Choice *choice = &selection->at[selection->count].value;
        selection->at[selection->count++].name = item->string;
        bool is_date = cJSON_IsString(item) && looks_like_date(item->valuestring);
        REQUIRE((is_date ? read_date(item, choice) : read_level(key, item, c, choice)) == STATUS_OK,
                STATUS_INPUT, "%s: %s", label_cut(item->string, 70).text, failure_message());
    }
    return STATUS_OK;
}

static Status read_text(cJSON **value, const char **text) {
    if (cJSON_IsNumber(*value)) rewrite(value, cJSON_CreateString(shown(*value).text));
    REQUIRE(cJSON_IsString(*value), STATUS_INPUT, "must be a text in quotes, not %s", shown(*value).text);
    *text = (*value)->valuestring;
    return STATUS_OK;
}

static Status read_files(cJSON **value, Input *input) {
    if (!cJSON_IsArray(*value)) return read_text(value, &input->file);
    REQUIRE((*value)->child, STATUS_INPUT, "must name at least one file");
    for (const cJSON *item = (*value)->child; item; item = item->next)
        REQUIRE(cJSON_IsString(item), STATUS_INPUT, "must be texts in quotes, not %s", shown(item).text);
    input->file = (*value)->child->valuestring, input->further_files = (*value)->child->next;
    return STATUS_OK;
}

static Status read_outside(const Key *key, const cJSON *value, Case *c, Input *input) {
    for (int i = 0; i < MOST_NAMED && cJSON_IsString(value); i++) {
        const char *name = formulas_variable_name(c->formulas, VARIABLE_INPUT + i);
        if (name && strcmp(name, value->valuestring) == 0) input->beneath = &c->inputs[i];
    }
    REQUIRE(input->beneath || read_number(key, value, c, &input->outside) == STATUS_OK, STATUS_INPUT,
            "%s, or another input's name", failure_message());
    return STATUS_OK;
}

Status key_read(const Key *key, cJSON **value, Case *c, void *record) {
    for (const char *const *alias = key->aliases; alias && *alias; alias += 2)
        if (is_word(*value, alias[0])) rewrite(value, cJSON_CreateString(alias[1]));
    if (key->flags & MAY_BE_AUTO && is_word(*value, "auto")) {
        rewrite(value, cJSON_CreateString("auto"));
        return STATUS_OK;
    }
    void *target = (char *)record + key->offset;
    switch (key->type) {
    case KEY_TEXT: return read_text(value, target);
    case KEY_WHOLE: return read_whole(key, value, c, target);
    case KEY_NUMBER: return read_number(key, *value, c, target);
    case KEY_SWITCH: return read_switch(value, target);
    case KEY_WORD: return read_word(key, value, target);
    case KEY_WORDS: return read_words(key, value, target);
    case KEY_FILES: return read_files(value, record);
    case KEY_OUTSIDE: return read_outside(key, *value, c, record);
    case KEY_FORMULA: return read_field_or_list(key, *value, c, target);
    case KEY_DENSITIES: return read_densities(key, *value, c, target);
    case KEY_LAYER: return read_layer(value, c, target);
    case KEY_TIMES: return read_times(key, value, c, target);
    case KEY_DEGREES: return read_degrees(value, c, target);
    case KEY_POWERS: return read_powers(key, value, c, target);
    case KEY_BOUNDS: return read_bounds(value, c, target);
    case KEY_RECORD:
        return FAIL(STATUS_INPUT, "must be {\"%s\": ...} or {\"%s\": ...}, not %s", key->members[0].path,
                    key->members[1].path, shown(*value).text);
    case KEY_FIELDS: return read_fields(value, &c->fields, target);
    case KEY_ARRIVAL: return read_arrival(*value, c, target);
    case KEY_HARMONICS: return read_harmonics(key, value, c, target);
    case KEY_LEVEL: return read_level(key, *value, c, target);
    case KEY_SELECTION: return read_selection(key, *value, c, target);
    case KEY_MOMENT: return read_moment(key, *value, c, target);
    case KEY_DATE: return read_start_date(*value, target);
    default: return STATUS_OK;
    }
}
