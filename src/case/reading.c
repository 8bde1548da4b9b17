// From a draft to a case.
#include "base/lenient_json.h"
#include "case/keys.h"

static bool uses_section(const Draft *draft, const Key *key) {
    return draft_has_section(draft,
                             label("%.*s", (int)(strrchr(key->path, '.') - key->path), key->path).text);
}

// Whether a key's default would clash with another way to give the same thing.
static bool is_displaced(const Draft *draft, const Key *key) {
    if (key->same_as) return *draft_slot(draft, key->same_as) != NULL;
    if (key_is_within(key, "grid")) return *draft_slot(draft, "grid.spacing") != NULL;
    if (key_is_within(key, "sphere")) return draft_has_section(draft, "surface");
    if (key->type != KEY_FORMULA || !key_is_within(key, "initial") || key->flags & IS_OPTION) return false;
    if (*draft_slot(draft, "initial.from")) return true;
    if (strncmp(key->path, "initial.u_", 10) != 0)
        return *draft_slot(draft, "initial.surface_height") != NULL;
    if (other_wind(draft)) return true;
    bool cartesian = *draft_slot(draft, "initial.u_x") || *draft_slot(draft, "initial.u_y") ||
                     *draft_slot(draft, "initial.u_z");
    return cartesian != (strlen(key->path) == strlen("initial.u_x"));
}

static Status read_key(Draft *draft, const Key *key, Case *c) {
    cJSON **value = &draft->values[key - KEYS];
    if (key->flags & (case_is_shallow(c) ? ISOTHERMAL : SHALLOW_WATER)) {
        REQUIRE(!*value, STATUS_INPUT, "%s: is only for fluid.model=%s%s", key->path,
                MODEL_WORDS[!case_is_shallow(c)],
                has_ending(key->path, ".rho") ? "; the depth is h"
                : has_ending(key->path, ".h") ? "; the density is rho"
                                              : "");
        return STATUS_OK;
    }
    REQUIRE(!*value || c->method.layers || !(key->flags & NEEDS_LAYERS), STATUS_INPUT,
            "%s: needs the layers of fluid.densities", key->path);
    if (!*value) {
        if ((key->flags & IS_OPTION && !uses_section(draft, key)) || is_displaced(draft, key))
            return STATUS_OK;
        REQUIRE(!(key->flags & IS_REQUIRED), STATUS_INPUT, "%s: is required, but missing", key->path);
        if (!key->fallback) return STATUS_OK;
        *value = cJSON_Parse(key->fallback);
    }
    if (key->type >= KEY_INPUTS) return named_read(key, *value, c);
    REQUIRE(key_read(key, value, c, c) == STATUS_OK, STATUS_INPUT, "%s: %s", key->path, failure_message());

    return STATUS_OK;
}

// Moves the draft's values into one tree.
static cJSON *gather(Draft *draft) {
    cJSON *json = cJSON_CreateObject();
    for (int i = 0; i < KEY_COUNT; i++) {
        if (!draft->values[i]) continue;
        cJSON *parent = json;
        const char *path = KEYS[i].path;
        for (const char *dot; (dot = strchr(path, '.')); path = dot + 1) {
            Label name = label("%.*s", (int)(dot - path), path);
            cJSON *section = cJSON_GetObjectItemCaseSensitive(parent, name.text);
            parent = section ? section : cJSON_AddObjectToObject(parent, name.text);
        }
        for (cJSON *member; *path == '*' && (member = cJSON_DetachItemFromArray(draft->values[i], 0));)
            cJSON_AddItemToObject(parent, label("%s", member->string).text, member);
        if (*path == '*') continue;
        cJSON_AddItemToObject(parent, path, draft->values[i]);
        draft->values[i] = NULL;
    }
    return json;
}

// Formulas must know this before the keys of `surface` are read, which may use them.
static bool names_plane(const Draft *draft) {
    const cJSON *shape = *draft_slot(draft, "surface.shape");
    return cJSON_IsString(shape) && word_index(shape->valuestring, SHAPE_WORDS) == SHAPE_PLANE;
}

static Status resolve(Draft *draft, Case *c) {
    TRY(check_given_keys(draft));
    TRY(count_layers(draft, c));
    Vocabulary words = {.is_flat = names_plane(draft), .layers = c->method.layers};
    c->output.mean_from = NAN;
    c->output.arrival.field = -1;
    TRY(named_declare(draft, words.names));
    words.timed = named_series(draft);
    TRY(formulas_new(*draft_slot(draft, "define"), &words, &c->formulas));
    c->says_surface = draft_has_section(draft, "surface");
    const Key *after_surface = key_named("method.collision");
    for (const Key *key = KEYS; key < after_surface; key++) TRY(read_key(draft, key, c));
    catalog_begin(&c->fields, c->method.model, case_is_in_si(c), c->method.layers);
    formulas_set_radius(c->formulas, c->radius);
    TRY(find_surface(draft, c));
    formulas_set_spin(c->formulas, (Vector){c->rotation * case_axis(c).x, 0, c->rotation * case_axis(c).z});
    for (const Key *key = after_surface; key < KEYS + KEY_COUNT; key++) TRY(read_key(draft, key, c));
    TRY(check_inputs_beneath(c));
    TRY(add_tides(c));
    TRY(add_boundary(draft, c));
    TRY(join_layers(draft, c));
    TRY(survey_terms(c));
    TRY(add_margins(c));
    TRY(check_values(draft, c));
    TRY(write_out_terms(c));
    TRY(find_stiffness(c));
    for (const cJSON *name = draft->added_defines->child; name; name = name->next)
        if (!formulas_use_define(c->formulas, name->valuestring))
            notice(NOTICE_WARNING, "define.%s is new to this case, and nothing uses it", name->valuestring);
    c->json = gather(draft);
    return add_nests(c);
}

// Makes a file's path absolute, as the stored case must find it from anywhere. The file is sought in two
// folders; if it is in neither, the path in the first is kept for the error message.
static void anchor_path(cJSON *path, const char *first, const char *second) {
    for (cJSON *each = cJSON_IsArray(path) ? path->child : NULL; each; each = each->next)
        anchor_path(each, first, second);
    if (!cJSON_IsString(path) || path->valuestring[0] == '/') return;
    const char *name = path->valuestring;
    Path likely = strcmp(first, ".") == 0 ? path_of("%s", name) : path_of("%s/%s", first, name),
         other = path_of("%s/%s", second, name);
    cJSON_SetValuestring(
        path,
        path_absolute(!file_exists(likely.text) && file_exists(other.text) ? other.text : likely.text).text);
}

static void anchor_sources(Draft *draft, const char *first, const char *second) {
    anchor_path(*draft_slot(draft, "initial.from"), first, second);
    anchor_path(*draft_slot(draft, "boundary.from"), first, second);
    const cJSON *const sections[] = {*draft_slot(draft, "inputs"), *draft_slot(draft, "output.observed")};
    for (int i = 0; i < COUNT(sections); i++)
        for (cJSON *member = sections[i] ? sections[i]->child : NULL; member; member = member->next)
            anchor_path(cJSON_IsObject(member) ? cJSON_GetObjectItem(member, "file") : member, first, second);
}

// Whether this is a run's own case.json, which spells out defaults that people seldom write.
static bool is_stored(const Draft *draft) {
    static const char *const always_stored[] = {"name",
                                                "method.kernel",
                                                "method.polar_filter",
                                                "time.step",
                                                "output.checkpoint_seconds",
                                                "analysis.modes",
                                                "analysis.euler_cells",
                                                "analysis.spectrum_degree"};
    for (int i = 0; i < COUNT(always_stored); i++)
        if (!*draft_slot(draft, always_stored[i])) return false;
    return *draft_slot(draft, "method.collision") || *draft_slot(draft, "method.komissarov");
}

// The rules of a case without the key `rules`. From the second release on, a case.json names its collision.
static int rules_of_file(const Draft *draft) {
    if (!is_stored(draft)) return RULES_NEWEST;
    return *draft_slot(draft, "method.collision") ? RULES_FOLLOW_DRAG : RULES_STABLE_STEP;
}

static Status make_case(const cJSON *json, const char *name, const char *folder, const char *const *settings,
                        Case **made) {
    AUTO(draft_release) Draft draft = draft_new();
    Status status = draft_read(&draft, json);
    int rules = rules_of_file(&draft);
    if (is_stored(&draft) && !*draft_slot(&draft, "method.coasts"))
        *draft_slot(&draft, "method.coasts") = cJSON_CreateFalse(); // as it was before there were any
    anchor_sources(&draft, folder ? folder : ".", ".");
    for (; status == STATUS_OK && settings && *settings; settings++) status = draft_apply(&draft, *settings);
    anchor_sources(&draft, ".", folder ? folder : ".");
    if (!*draft_slot(&draft, "name")) *draft_slot(&draft, "name") = cJSON_CreateString(name);
    *made = NEW(Case, 1);
    if (folder) (*made)->home = copy_string(folder);
    (*made)->names_rules = *draft_slot(&draft, "rules") != NULL;
    if (!(*made)->names_rules) *draft_slot(&draft, "rules") = cJSON_CreateNumber(rules);
    StringList *kept_before = warnings_keep_in(&(*made)->warnings);
    if (status == STATUS_OK) status = resolve(&draft, *made);
    warnings_keep_in(kept_before);
    if (status == STATUS_OK) return status;
    case_release(*made);
    *made = NULL;
    return status;
}

Status case_from_json(const cJSON *json, const char *const *settings, Case **made) {
    return make_case(json, "case", NULL, settings, made);
}

Status case_parse(const void *bytes, size_t size, const char *name, const char *folder,
                  const char *const *settings, Case **parsed) {
    AUTO_JSON cJSON *json = NULL;
    REQUIRE(lenient_json_parse(bytes, size, &json) == STATUS_OK, STATUS_INPUT, "%s: %s", name,
            failure_message());
    const char *dot = strrchr(name, '.');
    AUTO(text_release) Text stem = {0};
    decode_text(name, dot && dot != name ? (size_t)(dot - name) : strlen(name), &stem);
    return make_case(json, stem.data, folder, settings, parsed);
}
