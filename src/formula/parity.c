#include "formula/parity.h"

static Parity of_variable(int variable) {
    if (variable == VARIABLE_U_THETA || variable == VARIABLE_U_PHI) return PARITY_ODD;
    return variable <= VARIABLE_LON || variable == VARIABLE_R || variable >= VARIABLE_INPUT ? PARITY_UNKNOWN
                                                                                            : PARITY_EVEN;
}

static Parity of_product(Parity a, Parity b) {
    if (a == PARITY_MIXED || b == PARITY_MIXED) return PARITY_MIXED;
    return !a || !b ? PARITY_UNKNOWN : a == b ? PARITY_EVEN : PARITY_ODD;
}

static Parity of_sum(Parity a, Parity b) {
    return !a ? b : !b || a == b ? a : PARITY_MIXED;
}

// Of a function that has no symmetry.
static Parity of_any_function(Parity a) {
    return a == PARITY_ODD ? PARITY_MIXED : a;
}

static Parity of_size(Parity a) {
    return a == PARITY_ODD ? PARITY_EVEN : a;
}

static Parity of_operator(const Node *node, Parity a) {
    if (node_kind(node) == ZONAL_MEAN) return a;
    if (!is_gradient(node_kind(node))) return PARITY_EVEN;
    return !node->detail ? PARITY_ODD : a ? PARITY_EVEN : PARITY_UNKNOWN;
}

static bool is_among(const Node *node, const char *const *names) {
    return word_index(node->operation->name, names) >= 0;
}

#define IS(node, ...) is_among(node, (const char *const[]){__VA_ARGS__, NULL})

Parity parity_of_node(const Formulas *f, const Node *node) {
    if (!node->uses) return node->value == 0 ? PARITY_UNKNOWN : PARITY_EVEN;
    if (!node->operation) return of_variable(node->variable);
    const Node *second = formula_node(f, node->operands[1]);
    Parity a = formula_node(f, node->operands[0])->parity, b = second->parity,
           c = formula_node(f, node->operands[2])->parity;
    if (node_kind(node) != POINTWISE) return of_operator(node, a);
    if (IS(node, "+", "-")) return of_sum(a, b);
    if (IS(node, "*", "/", "fma")) return of_sum(of_product(a, b), c);
    if (IS(node, "?")) return of_any_function(a) == PARITY_MIXED ? PARITY_MIXED : of_sum(b, c);
    if (IS(node, "-x", "sin", "tan", "asin", "atan", "sinh", "tanh", "asinh", "atanh", "cbrt", "erf", "sign",
           "round", "trunc", "rint", "nearbyint"))
        return a;
    if (IS(node, "cos", "cosh", "abs", "fabs", "!", "hypot")) return of_sum(of_size(a), of_size(b));
    if (IS(node, "pow") && !second->uses && second->value == floor(second->value))
        return fmod(second->value, 2) == 0 ? of_size(a) : a;
    return of_sum(of_any_function(a), of_any_function(b));
}

// At some place near a pole, or as the formula goes on beyond the pole to the image of that place. Operators
// have values that only stand in, with their true signs.
static double value_near_pole(Program *program, bool is_south, bool is_beyond) {
    const double FROM_POLE = 0.37, PHI = 0.81;
    double way = is_beyond ? -1 : 1, theta = is_south ? PI - way * FROM_POLE : way * FROM_POLE,
           *v = program->variables;
    for (int i = 0; i < VARIABLE_COUNT; i++)
        v[i] = (0.4 + 0.01 * i) * (of_variable(i) == PARITY_ODD ? way : 1);
    v[VARIABLE_THETA] = theta, v[VARIABLE_LAT] = PI / 2 - theta, v[VARIABLE_R] = sin(theta);
    v[VARIABLE_PHI] = v[VARIABLE_LON] = is_beyond ? PHI - PI : PHI;
    for (Node *nodes = program->nodes, *node = nodes; node < nodes + program->count; node++) {
        const int *of = node->operands;
        if (node->operation)
            node->value =
                operation_apply(node->operation, nodes[of[0]].value, nodes[of[1]].value, nodes[of[2]].value);
        else if (node->uses)
            node->value = v[node->variable];
        if (is_gradient(node_kind(node)) && !node->detail) node->value *= way;
    }
    return program->nodes[program->results[0]].value;
}

bool formula_is_odd(const Formulas *f, Formula formula) {
    Parity parity = formula_node(f, formula)->parity;
    if (parity) return parity == PARITY_ODD;
    AUTO(program_release) Program program = program_of(f, &formula, 1);
    for (int is_south = 0; is_south < 2; is_south++) {
        double own = value_near_pole(&program, is_south, false),
               beyond = value_near_pole(&program, is_south, true);
        if (!(fabs(own + beyond) < 1e-9 * fabs(own))) return false;
    }
    return true;
}

static Status check_call(const Node *call, Parity a, Parity b) {
    const char *name = call->operation->name;
    int kind = node_kind(call);
    bool takes_vector = kind == DIVERGENCE || kind == CURL;
    if (kind == POINTWISE || 1 << kind & MEAN_OPERATORS) return STATUS_OK;
    REQUIRE(
        a != PARITY_MIXED && !(takes_vector && b == PARITY_MIXED), STATUS_INPUT,
        "%s: its argument mixes a scalar with a vector's component, which changes sign across a pole, as "
        "h + u_phi and max(u_phi, 0) do; apply %s to each part, or use speed or a product of two components",
        name, name);
    REQUIRE(
        !takes_vector || (a != PARITY_EVEN && b != PARITY_EVEN), STATUS_INPUT,
        "%s: takes a vector's components, which change sign across a pole, and its %s argument is a scalar; "
        "write one such as %s(q*u_theta, q*u_phi) or %s(grad_theta(q), grad_phi(q)), with 0 for a component "
        "that "
        "is not there",
        name, a == PARITY_EVEN ? "first" : "second", name, name);
    REQUIRE(takes_vector || is_gradient(kind) || a != PARITY_ODD, STATUS_INPUT,
            "%s: takes a scalar, and its argument is a vector's component, which changes sign across a pole; "
            "take the vector's div or curl first. The velocity's Laplacian is grad_theta(divergence) - "
            "grad_phi(vorticity) along theta, and grad_phi(divergence) + grad_theta(vorticity) along phi",
            name);
    return STATUS_OK;
}

Status formula_check_parity(const Formulas *f, Formula formula) {
    AUTO(program_release) Program p = program_of(f, &formula, 1);
    for (const Node *node = p.nodes; node < p.nodes + p.count; node++)
        if (node->operation)
            TRY(check_call(node, p.nodes[node->operands[0]].parity, p.nodes[node->operands[1]].parity));
    return STATUS_OK;
}
