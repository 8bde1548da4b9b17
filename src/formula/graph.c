// The graph of expressions, and the names in it.
#include "formula/graph.h"

#include "base/duration.h"
#include "formula/parity.h"

#include <ctype.h>

const char *const VARIABLE_NAMES[VARIABLE_COUNT] = {"theta",
                                                    "phi",
                                                    "lat",
                                                    "lon",
                                                    "x",
                                                    "y",
                                                    "z",
                                                    "r",
                                                    "f",
                                                    NULL,
                                                    "t",
                                                    "balanced",
                                                    "l",
                                                    "vorticity",
                                                    "divergence",
                                                    NULL,
                                                    "rho",
                                                    "h",
                                                    "surface_height",
                                                    "u_theta",
                                                    "u_phi",
                                                    "speed"};
const char *const UNIT_NAMES[] = {"second", "seconds", "minute", "minutes", "hour", "hours",
                                  "day",    "days",    "year",   "years",   NULL};

typedef struct {
    const char *name;
    const cJSON *source;
    const char *unread; // the part of the source not yet searched for other defines; NULL before the search
    Formula formula;
    bool ready, used;
} Define;

struct Formulas {
    Node *nodes;
    int count, capacity;
    Define *defines; // sorted by name
    int define_count;
    const Binding *bound; // within a pattern: its names
    Formula radius;       // 0 until a formula needs it
    double known_radius;
    const char *names[VARIABLE_COUNT];
    Vector spin;
    Define named[MOST_NAMED];
    int named_count;
    bool has_distance, is_flat;
    Formula *calls; // of operators
    int call_count, layers;
    Formula in_layers[VARIABLE_COUNT][MOST_LAYERS + 1 - LAYER_BELOW]; // 0 until a formula needs them
};

static uint64_t hash_of(const Formulas *f, const Node *node) {
    if (!node->uses) return hash_bytes(0, &node->value, sizeof node->value);
    if (!node->operation) return hash_bytes(1, (const int[]){node->variable, node->detail}, 2 * sizeof(int));
    uint64_t parts[] = {(uint64_t)node->operation->kind, (uint64_t)node->detail,
                        f->nodes[node->operands[0]].hash, f->nodes[node->operands[1]].hash,
                        f->nodes[node->operands[2]].hash};
    return hash_bytes(hash_bytes(2, parts, sizeof parts), node->operation->name,
                      strlen(node->operation->name));
}

static Formula append(Formulas *f, Node node) {
    if (f->count == f->capacity) {
        f->capacity = 2 * f->capacity + 64;
        f->nodes = reallocate(f->nodes, (size_t)f->capacity, sizeof(Node));
    }
    node.hash = hash_of(f, &node);
    node.parity = parity_of_node(f, &node);
    f->nodes[f->count] = node;
    return f->count++;
}

void graph_note_distance(Formulas *f) {
    f->has_distance = true;
}

bool formulas_have_distance(const Formulas *f) {
    return f->has_distance;
}

Formula graph_constant(Formulas *f, double value) {
    return append(f, (Node){.value = value});
}

Formula graph_variable_in(Formulas *f, int variable, int layer) {
    Formula *known = &f->in_layers[variable][layer - LAYER_BELOW];
    if (!*known) *known = append(f, (Node){.variable = variable, .uses = USES(variable), .detail = layer});
    return *known;
}

// Small whole powers are products, which are faster, above all in a kernel.
static Formula whole_power(Formulas *f, Formula base, int exponent) {
    if (exponent == 1) return base;
    Formula half = whole_power(f, base, exponent / 2), even = graph_apply(f, "*", half, half, 0);
    return exponent % 2 ? graph_apply(f, "*", even, base, 0) : even;
}

static int time_power_of(const char *operation, const Node *a, const Node *b) {
    int sign = strcmp(operation, "*") == 0 ? 1 : strcmp(operation, "/") == 0 ? -1 : 0;
    if (sign) return clamp_int(a->time_power + sign * b->time_power, -9, 9);
    return strchr("+-", *operation) && a->time_power == b->time_power ? a->time_power : 0;
}

static Formula call_of(Formulas *f, Node node) {
    node.uses |= USES_OPERATORS;
    node.level++;
    if (is_gradient(node_kind(&node))) node.detail = formula_is_odd(f, node.operands[0]);
    uint64_t hash = hash_of(f, &node);
    for (int i = 0; i < f->call_count; i++)
        if (f->nodes[f->calls[i]].hash == hash) return f->calls[i];
    f->calls = reallocate(f->calls, (size_t)f->call_count + 1, sizeof *f->calls);
    return f->calls[f->call_count++] = append(f, node);
}

int graph_calls(const Formulas *f) {
    return f->call_count;
}

Formula graph_operate(Formulas *f, const Operation *operation, const Formula operands[3], int detail) {
    const Node *a = &f->nodes[operands[0]], *b = &f->nodes[operands[1]], *c = &f->nodes[operands[2]];
    Node node = {operation,
                 {operands[0], operands[1], operands[2]},
                 .uses = a->uses | b->uses | c->uses,
                 .detail = detail,
                 .level = max_int(a->level, max_int(b->level, c->level))};
    if (operation->kind != POINTWISE) return call_of(f, node);
    if (!node.uses)
        return append(f, (Node){.time_power = time_power_of(operation->name, a, b),
                                .value = operation_apply(operation, a->value, b->value, c->value)});
    if (operation->of_two == pow && !b->uses && b->value >= 1 && b->value <= 16 &&
        b->value == floor(b->value))
        return whole_power(f, operands[0], (int)b->value);
    return append(f, node);
}

Formula graph_apply(Formulas *f, const char *operation, Formula a, Formula b, Formula c) {
    return graph_operate(f, operation_named(operation), (const Formula[]){a, b, c}, 0);
}

static int compare_defines(const void *a, const void *b) {
    return strcmp(((const Define *)a)->name, ((const Define *)b)->name);
}

static Define *find_define(const Formulas *f, const char *name) {
    return bsearch(&(Define){.name = name}, f->defines, (size_t)f->define_count, sizeof(Define),
                   compare_defines);
}

double unit_named_in(const Formulas *f, const char *name) {
    const struct {
        const char *name;
        double size;
    } units[] = {{"deg", PI / 180},
                 {"arcmin", PI / 180 / 60},
                 {"arcsec", PI / 180 / 3600},
                 {"m", f->is_flat},
                 {"km", 1e3 * f->is_flat}};
    for (int i = 0; i < COUNT(units); i++)
        if (strcmp(units[i].name, name) == 0) return units[i].size;
    return 0;
}

// The built-in variable of that name, or -1.
static Formula built_in(Formulas *f, const char *name, Guess *guess) {
    for (int i = 0; i < f->named_count; i++)
        if (strcmp(f->named[i].name, name) == 0) return f->named[i].formula;
    for (int i = VARIABLE_COUNT - 1; i >= 0; i--) // a case's own names come first
        if (f->names[i] && strcmp(f->names[i], name) == 0) return graph_variable(i);
    for (int i = 0; i < VARIABLE_COUNT; i++)
        if (f->names[i] && strlen(name) > 1) guess_offer(guess, f->names[i]);
    for (const char *const *unit = UNIT_NAMES; *unit; unit++) {
        if (strcmp(*unit, name) == 0)
            return append(f, (Node){.time_power = 1, .value = time_unit_named(name)});
        if (strlen(name) > 1) guess_offer(guess, *unit);
    }
    if (strlen(name) > 1) guess_offer(guess, "pi");
    if (strlen(name) > 1) guess_offer(guess, "deg");
    if (unit_named_in(f, name) > 0) return graph_constant(f, unit_named_in(f, name));
    if (strcmp(name, "potential_vorticity") == 0)
        return graph_apply(
            f, "/", graph_apply(f, "+", graph_variable(VARIABLE_VORTICITY), graph_variable(VARIABLE_F), 0),
            graph_variable(VARIABLE_H), 0);
    if (strcmp(name, "u") == 0) return graph_variable(VARIABLE_U_PHI);
    if (strcmp(name, "v") == 0) return graph_apply(f, "-x", graph_variable(VARIABLE_U_THETA), 0, 0);
    return strcmp(name, "pi") == 0 ? graph_constant(f, PI) : -1;
}

// A name of the state with a layer's number after it, as in h_2. `formula` stays if it is not one.
static Status look_up_in_layer(Formulas *f, const char *name, Formula *formula) {
    const char *bar = strrchr(name, '_');
    if (!f->layers || !bar || !bar[1] || bar[1 + strspn(bar + 1, "0123456789")]) return STATUS_OK;
    Label stem = label("%.*s", (int)(bar - name), name);
    const Define *define = find_define(f, stem.text);
    Formula own = define ? -1 : built_in(f, stem.text, &(Guess){.word = stem.text});
    if (own < 0 || !formula_follows_layer(f, own)) return STATUS_OK;
    double layer = strtod(bar + 1, NULL);
    REQUIRE(layer >= 1 && layer <= f->layers, STATUS_INPUT, "'%s' names no layer: they count from 1 to %d",
            name, f->layers);
    *formula = graph_in_layer(f, own, (int)layer);
    return STATUS_OK;
}

Status graph_look_up(Formulas *f, const char *name, Formula *formula) {
    for (const Binding *own = f->bound; own; own++) {
        REQUIRE(own->name, STATUS_INPUT, "a pattern lacks the name '%s'", name);
        *formula = own->formula;
        if (strcmp(own->name, name) == 0) return STATUS_OK;
    }
    Define *define = find_define(f, name);
    if (define && define->ready) {
        define->used = true;
        *formula = define->formula;
        return STATUS_OK;
    }
    // Within its own definition, a name still means the built-in one that it hides.
    Guess guess = {.word = name};
    Formula found = built_in(f, name, &guess);
    if (found < 0) TRY(look_up_in_layer(f, name, &found));
    *formula = max_int(found, 0);
    static const Uses OF_SPHERE = USES(VARIABLE_THETA) | USES(VARIABLE_PHI) | USES(VARIABLE_LAT) |
                                  USES(VARIABLE_LON) | USES(VARIABLE_R);
    REQUIRE(!f->is_flat || found > graph_variable(VARIABLE_R) || !(f->nodes[*formula].uses & OF_SPHERE),
            STATUS_INPUT, "a plane has no '%s': its places are x and y", name);
    if (found >= 0) return STATUS_OK;
    REQUIRE(!define, STATUS_INPUT, "it is defined in terms of itself, a cycle");
    REQUIRE(!operation_named(name) && !operator_named(name, 0), STATUS_INPUT,
            "'%s' is a function: write %s(...)", name, name);
    for (int i = 0; i < f->define_count; i++) guess_offer(&guess, f->defines[i].name);
    return FAIL(STATUS_INPUT, "unknown name '%s'%s", name, guess_hint(&guess).text);
}

Formula graph_bound(Formulas *f, const char *pattern, const Binding *names) {
    Formula made = 0;
    f->bound = names;
    parse_expression(f, pattern, &made);
    f->bound = NULL;
    return made;
}

Formula graph_pattern(Formulas *f, const char *pattern, Formula a, Formula b, Formula v) {
    return graph_bound(f, pattern, (const Binding[]){{"A", a}, {"B", b}, {"V", v}, {NULL}});
}

Formula graph_times_radius(Formulas *f, Formula varying) {
    if (!f->radius) f->radius = graph_constant(f, f->known_radius);
    return graph_apply(f, "*", f->radius, varying, 0);
}

void formulas_set_radius(Formulas *f, double radius) {
    f->known_radius = radius;
    if (f->radius) f->nodes[f->radius].value = radius;
}

int graph_size(const Formulas *f) {
    return f->count;
}

Status formulas_add(Formulas *f, const cJSON *source, Formula *formula) {
    if (cJSON_IsNumber(source)) {
        *formula = graph_constant(f, source->valuedouble);
    } else {
        REQUIRE(cJSON_IsString(source), STATUS_INPUT, "must be a number, or an expression in quotes");
        TRY(parse_expression(f, source->valuestring, formula));
    }
    REQUIRE(f->count <= MOST_NODES, STATUS_INPUT, "the expressions have more than the limit of %d terms",
            MOST_NODES);
    return STATUS_OK;
}

Status formulas_add_duration(Formulas *f, const cJSON *source, Formula *formula) {
    double seconds;
    const char *unit;
    if (!cJSON_IsString(source) || !duration_parse(source->valuestring, &seconds, &unit))
        return formulas_add(f, source, formula);
    *formula = append(f, (Node){.time_power = 1, .value = seconds});
    // A case may have a `day` of its own.
    if (word_index(unit, UNIT_NAMES) < 0 || !find_define(f, unit)) return STATUS_OK;
    TRY(graph_look_up(f, unit, formula));
    *formula = graph_apply(f, "*", graph_constant(f, seconds / time_unit_named(unit)), *formula, 0);
    return STATUS_OK;
}

Status formula_number(const char *text, bool is_duration, double *number) {
    Formulas *formulas;
    Formula formula = 0;
    Status status = formulas_new(NULL, &(Vocabulary){0}, &formulas);
    if (status == STATUS_OK)
        status = (is_duration ? formulas_add_duration : formulas_add)(
            formulas, &(cJSON){.type = cJSON_String, .valuestring = (char *)text}, &formula);
    const Node *node = formula_node(formulas, formula);
    *number = node->uses ? NAN : node->value;
    formulas_release(formulas);
    TRY(status);
    REQUIRE(isfinite(*number), STATUS_INPUT, "'%s' is not a number", text);
    return STATUS_OK;
}

static Status check_spelling(const char *name) {
    size_t length = name_length(name);
    REQUIRE(length > 0 && length <= LONGEST_NAME && !name[length], STATUS_INPUT,
            "a name is up to %d letters, digits and underscores, and starts with no digit", LONGEST_NAME);
    return STATUS_OK;
}

Status formula_check_name(const char *name) {
    TRY(check_spelling(name));
    bool is_taken = strcmp(name, "pi") == 0;
    for (int i = 0; i < VARIABLE_COUNT; i++) // stored cases may have an r or an f of their own
        is_taken |=
            i != VARIABLE_R && i != VARIABLE_F && VARIABLE_NAMES[i] && strcmp(name, VARIABLE_NAMES[i]) == 0;
    for (const char *const *unit = UNIT_NAMES; *unit; unit++) is_taken |= strcmp(name, *unit) == 0;
    REQUIRE(!is_taken, STATUS_INPUT, "'%s' is a built-in name of formulas; choose another", name);
    return STATUS_OK;
}

// The next define that this one mentions and that is not read yet.
static Define *next_dependency(const Formulas *f, Define *define) {
    while (*define->unread) {
        const char *at = define->unread;
        size_t length = name_length(at);
        char *number_end = NULL;
        if (isdigit((unsigned char)*at)) strtod(at, &number_end);
        define->unread = number_end ? number_end : at + (length ? length : 1);
        if (!length || define->unread[strspn(define->unread, " \t\r\n")] == '(') continue;
        Define *other = find_define(f, label("%.*s", (int)length, at).text);
        if (other && other != define && !other->ready) return other;
    }
    return NULL;
}

// Depth first, on a stack of its own: a chain of defines may be far longer than the call stack allows.
static Status read_define(Formulas *f, Define **stack) {
    for (int top = 0; top >= 0;) {
        Define *define = stack[top];
        if (!define->unread)
            define->unread = cJSON_IsString(define->source) ? define->source->valuestring : "";
        Define *needed = next_dependency(f, define);
        if (needed) {
            REQUIRE(!needed->unread, STATUS_INPUT,
                    "define.%s: it and '%s' are defined in terms of each other, a cycle", define->name,
                    needed->name);
            stack[++top] = needed;
            continue;
        }
        REQUIRE(formulas_add(f, define->source, &define->formula) == STATUS_OK, STATUS_INPUT, "define.%s: %s",
                define->name, failure_message());
        define->ready = true;
        top--;
    }
    return STATUS_OK;
}

static Status read_defines(Formulas *f, const cJSON *defines) {
    for (const cJSON *item = defines ? defines->child : NULL; item; item = item->next) {
        REQUIRE(check_spelling(item->string) == STATUS_OK, STATUS_INPUT, "define.%s: %s",
                label_cut(item->string, 70).text, failure_message());
        f->defines[f->define_count++] = (Define){.name = item->string, .source = item};
    }
    qsort(f->defines, (size_t)f->define_count, sizeof(Define), compare_defines);
    for (int i = 1; i < f->define_count; i++)
        REQUIRE(compare_defines(&f->defines[i - 1], &f->defines[i]) != 0, STATUS_INPUT,
                "define.%s: duplicate key, given twice", f->defines[i].name);
    AUTO_FREE Define **stack = NEW(Define *, f->define_count);
    for (int i = 0; i < f->define_count; i++) {
        stack[0] = &f->defines[i];
        if (!stack[0]->ready) TRY(read_define(f, stack));
    }
    return STATUS_OK;
}

Status formulas_new(const cJSON *defines, const Vocabulary *words, Formulas **formulas) {
    Formulas *f = *formulas = NEW(Formulas, 1);
    f->is_flat = words->is_flat, f->layers = words->layers;
    f->defines = NEW(Define, cJSON_GetArraySize(defines));
    graph_constant(f, 0);
    for (int i = 0; i < VARIABLE_COUNT; i++) {
        append(f, (Node){.variable = i, .uses = USES(i) | (words->timed & USES(i) ? USES_TIME : 0)});
        f->names[i] = words->names[i] ? words->names[i] : VARIABLE_NAMES[i];
    }
    if (f->layers) f->names[VARIABLE_LAYER] = "layer";
    return read_defines(f, defines);
}

bool formulas_are_flat(const Formulas *f) {
    return f->is_flat;
}

Formula graph_add_series(Formulas *f, int variable, const char *name) {
    f->names[variable] = name;
    f->nodes[graph_variable(variable)].uses |= USES_TIME;
    return graph_variable(variable);
}

void formulas_name(Formulas *f, const char *name, Formula formula) {
    f->named[f->named_count++] = (Define){name, .formula = formula};
}

void formulas_set_spin(Formulas *f, Vector spin) {
    f->spin = spin;
}

Vector formulas_spin(const Formulas *f) {
    return f->spin;
}

void formulas_release(Formulas *f) {
    if (!f) return;
    free(f->nodes);
    free(f->defines);
    free(f->calls);
    free(f);
}

const Node *formula_node(const Formulas *f, Formula formula) {
    return &f->nodes[formula];
}

bool formula_is_zero(const Formulas *f, Formula formula) {
    return !f->nodes[formula].uses && f->nodes[formula].value == 0;
}

bool formulas_use_define(const Formulas *f, const char *name) {
    const Define *define = find_define(f, name);
    return define && define->used;
}

const char *formulas_variable_name(const Formulas *f, int variable) {
    return f->names[variable];
}

Uses formulas_uses(const Formulas *f, const Formula *some, int count) {
    Uses uses = 0;
    for (int i = 0; i < count; i++) uses |= f->nodes[some[i]].uses;
    return uses;
}
