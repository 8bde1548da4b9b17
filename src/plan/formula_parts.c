#include "plan/formula_parts.h"

#include "case/gains.h"

// The most planes that the host works out for a force. Each is read at every stage, which beyond a few costs
// more than it saves, unless it saves digits.
enum { MOST_PLANES = 8, MOST_WIDE_PLANES = 64 };
// A sum with a larger constant, such as the time of an arrival, has too few digits left for the place. The
// newest rules take any constant for such a one, so that the kernel does not depend on its size.
#define LARGE 100.0

#define COMPARISON(sign)                                                                                     \
    { sign, "TRUTH(wide_subtract(A, B).high " sign " 0)" }
#define PERIODIC(name)                                                                                       \
    { name, name "(wide_angle(A))" }
#define ROUNDING(name, function)                                                                             \
    { name, "WIDE_ROUNDED(" function ", A)", true }
#define EXTREME(name, sign)                                                                                  \
    { name, "wide_choose(TRUTH(wide_subtract(A, B).high " sign " 0), A, B)", true }

// clang-format off
static const WideForm WIDE_FORMS[] = {
    {"+", "wide_add(A, B)", true},       {"-", "wide_subtract(A, B)", true},
    {"*", "wide_multiply(A, B)", true},  {"/", "wide_divide(A, B)", true},
    {"-x", "wide_negate(A)", true},      {"fma", "wide_add(wide_multiply(A, B), C)", true},
    {"abs", "wide_abs(A)", true},        {"fabs", "wide_abs(A)", true},
    {"?", "wide_choose(A.high, B, C)", true},
    {"fmod", "WIDE_REST(trunc, A, B)", true}, {"remainder", "WIDE_REST(rint, A, B)", true},
    EXTREME("min", "<"), EXTREME("fmin", "<"), EXTREME("max", ">"), EXTREME("fmax", ">"),
    ROUNDING("floor", "floor"), ROUNDING("ceil", "ceil"), ROUNDING("round", "round"),
    ROUNDING("trunc", "trunc"), ROUNDING("rint", "rint"), ROUNDING("nearbyint", "rint"),
    COMPARISON("<"), COMPARISON("<="), COMPARISON(">"), COMPARISON(">="), COMPARISON("=="), COMPARISON("!="),
    PERIODIC("sin"), PERIODIC("cos"), PERIODIC("tan"),
};
// clang-format on

static const WideForm *wide_form_of(const Operation *operation) {
    for (int i = 0; i < COUNT(WIDE_FORMS); i++)
        if (strcmp(WIDE_FORMS[i].name, operation->name) == 0) return &WIDE_FORMS[i];
    return NULL;
}

static bool meets_growth(const Forcing *f, const Node *node) {
    for (int k = 0; k < 3; k++)
        if (f->roles[node->operands[k]].is_wide && f->program.nodes[node->operands[k]].uses & USES_TIME)
            return true;
    return false;
}

const WideForm *forcing_wide_form(const Forcing *f, const Node *node) {
    return meets_growth(f, node) ? wide_form_of(node->operation) : NULL;
}

static bool is_one_of(const Node *node, const char *const *names) {
    return node->operation && word_index(node->operation->name, names) >= 0;
}

static bool is_of_place_alone(const Node *node) {
    return node->uses && !(node->uses & ~USES_PLACE);
}

// The host keeps the digits through any function, and a kernel only through those that have a wide form.
static bool may_grow(const Forcing *f, const Node *node) {
    static const char *const bounded[] = {"sin", "cos", "tanh", "erf", "erfc", "atan", "atan2", "sign", "!",
                                          "<",   "<=",  ">",    ">=",  "==",   "!=",   "&&",    "||",   NULL};
    if (!node->operation) return node->uses == USES_TIME;
    if (!meets_growth(f, node)) return false;
    const WideForm *form = wide_form_of(node->operation);
    return node->uses == USES_TIME ? !is_one_of(node, bounded) : form && form->stays_wide;
}

// The nodes that a kernel would be slow or inexact at.
static bool *find_awkward(const Program *program, bool is_any_large) {
    static const char *const cheap[] = {"+", "-", "*", "-x", "abs", "min", "max", NULL};
    bool *is_awkward = NEW(bool, program->count);
    for (int i = 0; i < program->count; i++) {
        const Node *node = &program->nodes[i];
        const int *of = node->operands;
        is_awkward[i] = node->operation ? !is_one_of(node, cheap) || is_awkward[of[0]] || is_awkward[of[1]] ||
                                              is_awkward[of[2]]
                                        : i > 0 && !node->uses && (is_any_large || fabs(node->value) > LARGE);
    }
    return is_awkward;
}

// A node that some kernel needs.
static void place_node(Forcing *f, int index, bool is_awkward, bool needs_digits) {
    const Node *node = &f->program.nodes[index];
    Role *role = &f->roles[index];
    bool has_room = f->planes < (needs_digits ? MOST_WIDE_PLANES : MOST_PLANES);
    if (node_kind(node) != POINTWISE) {
        *role = (Role){ORIGIN_CALL};
    } else if (!(node->uses & ~USES_LAYER) && index > 0) {
        *role = (Role){ORIGIN_CONSTANT, f->constants};
        f->constants += 2; // the second is what single precision loses of it
    } else if (node->uses == USES_TIME) {
        *role = (Role){ORIGIN_TIMES, f->times, role->is_wide};
        f->times += 1 + role->is_wide;
    } else if (!node->operation && node->uses & USES_INPUTS && node->uses & USES_TIME) {
        *role = (Role){ORIGIN_FRAMES, f->planes, .share_slot = f->times++};
        f->planes += 2;
    } else if (is_of_place_alone(node) && (node->uses & USES_INPUTS || node->operation == &NOISE ||
                                           ((is_awkward || needs_digits) && has_room))) {
        *role = (Role){ORIGIN_PLANE, f->planes, needs_digits};
        f->planes += 1 + role->is_wide;
    }
}

// Decides, from the results down, which nodes the host works out. What scales a wide number, such as a
// frequency, needs all its digits too.
static void share_out(Forcing *f, bool is_any_large) {
    static const char *const products[] = {"*", "/", "fma", "fmod", "remainder", NULL};
    const Program *program = &f->program;
    AUTO_FREE bool *is_awkward = find_awkward(program, is_any_large),
                   *needs_digits = NEW(bool, program->count);
    for (int i = 0; i < program->result_count; i++) f->roles[program->results[i]].origin = ORIGIN_KERNEL;
    for (int i = program->count - 1; i >= 0; i--) {
        const Node *node = &program->nodes[i];
        const int *of = node->operands;
        if (f->roles[i].origin == ORIGIN_KERNEL) place_node(f, i, is_awkward[i], needs_digits[i]);
        if ((f->roles[i].origin != ORIGIN_KERNEL && f->roles[i].origin != ORIGIN_CALL) || !node->operation)
            continue;
        bool is_wide = forcing_wide_form(f, node) != NULL;
        for (int k = 0; k < operation_arity(node->operation); k++) {
            f->roles[of[k]].origin = ORIGIN_KERNEL;
            needs_digits[of[k]] |= is_wide && (is_awkward[of[k]] || is_one_of(node, products));
        }
    }
}

// The tracers' transport comes first, in their own order.
static void list_calls(Forcing *f) {
    f->calls = NEW(int, f->program.count);
    int deepest = 0;
    for (int i = 0; i < f->program.count; i++) deepest = max_int(deepest, f->program.nodes[i].level);
    for (int place = OPERATOR_COUNT; place < (deepest + 1) * OPERATOR_COUNT; place++) {
        for (int i = 0; i < f->program.count; i++) {
            const Node *node = &f->program.nodes[i];
            if (f->roles[i].origin == ORIGIN_CALL &&
                node->level * OPERATOR_COUNT + max_int(node_kind(node), CARRY_DENSITY) == place)
                f->calls[f->roles[i].slot = f->call_count++] = i;
        }
    }
}

static Forcing *forcing_new(const Case *c, const Formula *results, int own, int count) {
    Forcing *f = NEW(Forcing, 1);
    f->own_results = own;
    f->program = program_of(c->formulas, results, count);
    f->roles = NEW(Role, f->program.count);
    for (int i = 0; i < f->program.count && c->method.precision == PRECISION_SINGLE; i++)
        f->roles[i].is_wide = may_grow(f, &f->program.nodes[i]);
    share_out(f, c->rules >= RULES_FOLLOW_ALL);
    list_calls(f);
    f->nonlinear_parts = c->forcing.nonlinear_parts;
    return f;
}

Forcing *forcing_of(const Case *c) {
    int beyond = 0;
    for (int i = 0; i < flow_planes(c); i++) beyond = case_beyond(c, i) ? flow_planes(c) : beyond;
    if (!case_has_force(c, 0, MOST_RESULTS) && !case_has_own_terms(c) && !beyond) return NULL;
    const Gains *gains = c->operators.gains;
    Formula results[MOST_RESULTS + MOST_NAMED + 2 + COUNT(c->boundary.values) + MOST_SIZES];
    int own = case_forces(c, results) + 1, count = own, sizes = gains ? gains->size_count : 0;
    results[own - 1] = c->forcing.stiffness;
    for (int k = 0; k < c->method.tracers; k++)
        if (c->tracers[k].transport) results[count++] = c->tracers[k].transport;
    int interfaces = c->layers.rubbing || c->layers.mixing ? 2 : 0;
    if (interfaces) results[count++] = c->layers.rubbing, results[count++] = c->layers.mixing;
    for (int i = 0; i < beyond; i++) results[count++] = case_beyond(c, i);
    for (int i = 0; i < sizes; i++) results[count++] = gains->sizes[i];
    Forcing *f = forcing_new(c, results, own, count);
    f->interfaces = interfaces, f->beyond = beyond, f->sizes = sizes;
    return f;
}

Forcing *outputs_of(const Case *c) {
    Formula results[MOST_RESULTS];
    int count = 0;
    for (int i = 0; i < c->output.derived.count; i++) results[count++] = c->output.derived.at[i].formula;
    for (int i = 0; i < c->output.integrals.count; i++) results[count++] = c->output.integrals.at[i].formula;
    return count ? forcing_new(c, results, count, count) : NULL;
}

const Node *forcing_stiffness(const Forcing *f) {
    return &f->program.nodes[f->program.results[f->own_results - 1]];
}

void forcing_release(Forcing *f) {
    if (!f) return;
    program_release(&f->program);
    free(f->roles);
    free(f->calls);
    free(f);
}

double wide_low_part(double value) {
    double high = (float)value;
    return isfinite(high) ? value - high : 0;
}

static void fill_slots(const Forcing *f, Origin origin, double *slots) {
    for (int i = 0; i < f->program.count; i++) {
        Role role = f->roles[i];
        if (role.origin != origin) continue;
        double value = f->program.nodes[i].value;
        slots[role.slot] = value;
        if (role.is_wide || origin == ORIGIN_CONSTANT) slots[role.slot + 1] = wide_low_part(value);
    }
}

void forcing_constants(Forcing *f, int layer, double *constants) {
    f->program.variables[VARIABLE_LAYER] = layer + 1;
    program_update(&f->program, USES_LAYER);
    fill_slots(f, ORIGIN_CONSTANT, constants);
}

void forcing_at_time(Forcing *f, const Setup *setup, double time, double *times) {
    f->program.variables[VARIABLE_T] = time;
    program_update(&f->program, USES_TIME);
    fill_slots(f, ORIGIN_TIMES, times);
    for (int i = 0; i < f->program.count; i++)
        if (f->roles[i].origin == ORIGIN_FRAMES)
            times[f->roles[i].share_slot] =
                frames_share(setup->frames[f->program.nodes[i].variable - VARIABLE_INPUT], time);
}

void forcing_at_place(Forcing *f, Lookup lookup, Place place, double *planes) {
    lookup_place(lookup, &f->program, place, place);
    program_update(&f->program, USES_PLACE);
    fill_slots(f, ORIGIN_PLANE, planes);
}

static bool is_odd_operand(const Node *call, int operand) {
    int kind = node_kind(call);
    return is_gradient(kind)   ? call->detail
           : kind < DIVERGENCE ? operand > 0
                               : kind == DIVERGENCE || kind == CURL;
}

int argument_place(OperatorArguments all, const Forcing *f, const Node *call, int operand) {
    for (int i = 0; i < all.count; i++)
        if (f->program.nodes[all.nodes[i]].hash == f->program.nodes[call->operands[operand]].hash &&
            (i < all.odd) == is_odd_operand(call, operand))
            return i;
    return -1;
}

OperatorArguments forcing_arguments(const Forcing *f, int level) {
    OperatorArguments all = {NEW(int, 3 * f->call_count)};
    for (int is_odd = 1; is_odd >= 0; is_odd--) {
        for (int i = 0; i < f->call_count; i++) {
            const Node *call = forcing_call(f, i);
            for (int k = 0; call->level == level && k < operation_arity(call->operation); k++) {
                if (is_odd_operand(call, k) != is_odd || argument_place(all, f, call, k) >= 0) continue;
                all.nodes[all.count++] = call->operands[k];
                all.odd += is_odd;
            }
        }
    }
    return all;
}
