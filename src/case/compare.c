// Comparing cases by their values, however they were written.
#include "case/keys.h"

bool case_same_formula(const Case *a, Formula in_a, const Case *b, Formula in_b) {
    AUTO(program_release) Program p = program_of(a->formulas, &in_a, 1);
    AUTO(program_release) Program q = program_of(b->formulas, &in_b, 1);
    bool same = p.count == q.count;
    for (int i = 0; same && i < p.count; i++) {
        const Node *x = &p.nodes[i], *y = &q.nodes[i];
        same = x->operation == y->operation && x->detail == y->detail && x->uses == y->uses &&
               same_number(x->value, y->value) && memcmp(x->operands, y->operands, sizeof x->operands) == 0;
    }
    return same;
}

static bool same_member(const Key *key, const Case *a, const void *x, const Case *b, const void *y);

static bool same_probes(const Probes *a, const Probes *b) {
    bool same = a->count == b->count;
    for (int i = 0; same && i < a->count; i++)
        same = strcmp(a->at[i].name, b->at[i].name) == 0 && a->at[i].parallel == b->at[i].parallel &&
               a->at[i].lon == b->at[i].lon;
    return same;
}

static bool same_waves(const FittedWaves *a, const FittedWaves *b) {
    bool same = a->count == b->count;
    for (int i = 0; same && i < a->count; i++) {
        Angle one = a->at[i].wave.argument, other = b->at[i].wave.argument;
        same =
            strcmp(a->at[i].name, b->at[i].name) == 0 && one.start == other.start && one.rate == other.rate;
    }
    return same;
}

// It releases them.
static bool same_texts(Text a, Text b) {
    bool same = strcmp(text_string(&a), text_string(&b)) == 0;
    text_release(&a), text_release(&b);
    return same;
}

static bool same_keys(const Key *members, const Case *a, const char *x, const Case *b, const char *y) {
    bool same = true;
    for (const Key *key = members; key->path; key++)
        same &= same_member(key, a, x + key->offset, b, y + key->offset);
    return same;
}

// The members of an open key, each of which starts with its name.
static bool same_records(const Key *key, const Case *a, const void *x, const Case *b, const void *y,
                         size_t size) {
    bool same = true;
    for (size_t at = 0; at < MOST_NAMED * size; at += size) {
        const char *one = (const char *)x + at, *other = (const char *)y + at;
        same &= same_member(&(Key){.type = KEY_TEXT}, a, one, b, other) &&
                same_keys(key->members, a, one, b, other);
    }
    return same;
}

static bool same_member(const Key *key, const Case *a, const void *x, const Case *b, const void *y) {
    switch (key->type) {
    case KEY_DEFINES: return true; // they count where they are used
    case KEY_FILES:
    case KEY_TEXT: {
        const char *s = *(const char *const *)x, *t = *(const char *const *)y;
        // A nest's directory may move with its parent's.
        return s && t ? strcmp(s, t) == 0 ||
                            (has_ending(s, "/" BOUNDARY_FRAMES) && has_ending(t, "/" BOUNDARY_FRAMES))
                      : s == t;
    }
    case KEY_OUTSIDE:
    case KEY_NUMBER: return same_number(*(const double *)x, *(const double *)y);
    case KEY_SWITCH: return *(const bool *)x == *(const bool *)y;
    case KEY_FORMULA: return case_same_formula(a, *(const Formula *)x, b, *(const Formula *)y);
    case KEY_TIMES: {
        const Numbers *s = x, *t = y;
        return s->count == t->count &&
               (!s->count || !memcmp(s->values, t->values, sizeof(double) * s->count));
    }
    case KEY_DEGREES: return memcmp(x, y, sizeof(Degrees)) == 0;
    case KEY_POWERS: {
        const double *s = ((const Powers *)x)->of, *t = ((const Powers *)y)->of;
        return s[0] == t[0] && s[1] == t[1] && s[2] == t[2];
    }
    case KEY_RECORD: return same_keys(key->members, a, x, b, y);
    case KEY_FIELDS: return memcmp(x, y, sizeof(LayerFields)) == 0;
    case KEY_DENSITIES:
        for (int layer = 0; layer < MOST_LAYERS; layer++)
            if (((const double *)x)[layer] != ((const double *)y)[layer]) return false;
        return true;
    case KEY_ARRIVAL: {
        const Arrival *s = x, *t = y;
        return s->field == t->field && s->layer == t->layer && same_number(s->change, t->change);
    }
    case KEY_HARMONICS: return same_waves(x, y);
    case KEY_OBSERVED:
        for (size_t at = 0; at < sizeof a->output.observed; at += sizeof(Observed))
            if (!same_keys(key->members, a, (const char *)x + at, b, (const char *)y + at)) return false;
        return true;
    case KEY_LEVEL:
    case KEY_MOMENT:
    case KEY_DATE:
        return strcmp(label_choice(*(const Choice *)x).text, label_choice(*(const Choice *)y).text) == 0;
    case KEY_INPUTS:
        for (int i = 0; i < MOST_NAMED; i++)
            if (!same_texts(input_further_sources(&a->inputs[i]), input_further_sources(&b->inputs[i])))
                return false;
        return same_records(key, a, x, b, y, sizeof(Input));
    case KEY_TRACERS: return same_records(key, a, x, b, y, sizeof(Tracer));
    case KEY_OUTPUTS: return same_records(key, a, x, b, y, sizeof(Output));
    case KEY_PLACES: {
        const Positions *s = x, *t = y;
        return s->count == t->count && (!s->count || !memcmp(s->at, t->at, sizeof *s->at * s->count));
    }
    case KEY_SELECTION: return same_texts(selection_text(x), selection_text(y));
    case KEY_PROBES: return same_probes(x, y);
    case KEY_BOUNDS: {
        const Bounds *s = x, *t = y;
        return s->west == t->west && s->east == t->east && s->south == t->south && s->north == t->north;
    }
    case KEY_JSON: return true; // the nests' own cases have it
    case KEY_NESTS:
        for (int i = 0; i < min_int(a->nests.count, b->nests.count); i++)
            if (!same_member(key, a->nests.at[i].c, &a->nests.at[i].c->nests, b->nests.at[i].c,
                             &b->nests.at[i].c->nests))
                return false;
        return same_records(key, a, x, b, y, sizeof(Nest));
    case KEY_OF_TRACERS:
        for (int k = 0; k < MOST_NAMED; k++)
            if (!case_same_formula(a, ((const Formula *)x)[k], b, ((const Formula *)y)[k])) return false;
        return true;
    default: return memcmp(x, y, sizeof(int)) == 0;
    }
}

static bool same_value(const Key *key, const Case *a, const Case *b) {
    return same_member(key, a, (const char *)a + key->offset, b, (const char *)b + key->offset);
}

// The value that the case gives for a key, or NULL if it does not have the key.
static const cJSON *given_value(const Key *key, const Case *c) {
    const cJSON *item = c->json;
    for (const char *name = key->path; item && *name; name += *name == '.') {
        int length = (int)strcspn(name, ".");
        item = json_member(item, label("%.*s", length, name).text);
        name += length;
    }
    return item && cJSON_IsObject(item) && !item->child ? NULL : item;
}

const char *case_other_flow(const Case *a, const Case *b, double mean_density) {
    Case resolved[2] = {*a, *b};
    for (Case *c = resolved; c < resolved + 2; c++) c->method = case_method(c, mean_density);
    for (const Key *key = KEYS; key < KEYS + KEY_COUNT; key++) {
        if (key->same_as || key->flags & (MAY_CHANGE | (case_is_shallow(a) ? ISOTHERMAL : SHALLOW_WATER)))
            continue;
        if (key->flags & MAY_BE_ADDED && !given_value(key, a)) continue;
        if (same_value(key, &resolved[0], &resolved[1])) continue;
        if (key_is_within(key, "grid") && b->spacing > 0) return "grid.spacing";
        return key_is_within(key, "sphere") ? case_key_of(b, (const char *)b + key->offset) : key->path;
    }
    return NULL;
}

StringList case_changeable_settings(const Case *c) {
    StringList settings = {0};
    for (const Key *key = KEYS; key < KEYS + KEY_COUNT; key++) {
        if (!(key->flags & (MAY_CHANGE | MAY_BE_ADDED)) || key->offset == offsetof(Case, step) ||
            key->offset == offsetof(Case, cfl))
            continue;
        AUTO(text_release) Text setting = {0};
        text_add(&setting, "%s=", key->path);
        given_value(key, c) ? json_print(given_value(key, c), &setting) : text_add(&setting, "null");
        string_list_add(&settings, setting.data);
    }
    return settings;
}

// A number is given as its value, since a formula may stay the same while a `define` changes.
static cJSON *value_of(const Key *key, const Case *c) {
    const void *value = (const char *)c + key->offset;
    const cJSON *item = given_value(key, c);
    if (item && key->type == KEY_NUMBER && *(const double *)value != 0)
        return cJSON_CreateNumber(*(const double *)value);
    return item ? cJSON_Duplicate(item, true) : cJSON_CreateNull();
}

void case_list_changes(const Case *before, const Case *after, cJSON *changes) {
    for (const Key *key = KEYS; key < KEYS + KEY_COUNT; key++) {
        if (!(key->flags & (MAY_CHANGE | MAY_BE_ADDED)) || same_value(key, before, after)) continue;
        cJSON *change = cJSON_CreateObject();
        cJSON_AddStringToObject(change, "key", key->path);
        cJSON_AddItemToObject(change, "from", value_of(key, before));
        cJSON_AddItemToObject(change, "to", value_of(key, after));
        cJSON_AddItemToArray(changes, change);
    }
}

const char *case_key_of(const Case *c, const void *member) {
    for (const Key *key = KEYS; key < KEYS + KEY_COUNT; key++)
        if ((const char *)c + key->offset == member &&
            !(key->flags & (case_is_shallow(c) ? ISOTHERMAL : SHALLOW_WATER)) &&
            !(c->says_surface && key_is_within(key, "sphere")))
            return key->path;
    return "";
}
