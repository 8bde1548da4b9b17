// Formulas that are made from others: derivatives, in which jumps count for nothing, and substitutions.
#include "formula/graph.h"

// By the operands A and B; V is the operation's own value. What is not here is flat between its jumps.
// clang-format off
static const struct {
    const char *name, *by[2];
} PARTIALS[] = {
    {"+", {"1", "1"}},            {"-", {"1", "-1"}},           {"*", {"B", "A"}},
    {"/", {"1/B", "-V/B"}},       {"-x", {"-1"}},               {"fma", {"B", "A"}},
    {"abs", {"sign(A)"}},         {"fabs", {"sign(A)"}},        {"fdim", {"A > B", "-(A > B)"}},
    {"min", {"A <= B", "A > B"}}, {"fmin", {"A <= B", "A > B"}},
    {"max", {"A >= B", "A < B"}}, {"fmax", {"A >= B", "A < B"}},
    {"sin", {"cos(A)"}},          {"cos", {"-sin(A)"}},         {"tan", {"1 + V*V"}},
    {"asin", {"1/cos(V)"}},       {"acos", {"-1/sin(V)"}},      {"atan", {"1/(1 + A*A)"}},
    {"sinh", {"cosh(A)"}},        {"cosh", {"sinh(A)"}},        {"tanh", {"1 - V*V"}},
    {"asinh", {"1/cosh(V)"}},     {"acosh", {"1/sinh(V)"}},     {"atanh", {"1/(1 - A*A)"}},
    {"exp", {"V"}},               {"exp2", {"log(2)*V"}},       {"expm1", {"1 + V"}},
    {"log", {"1/A"}},             {"log2", {"1/(log(2)*A)"}},   {"log10", {"1/(log(10)*A)"}},
    {"log1p", {"1/(1 + A)"}},     {"fmod", {"1"}},              {"remainder", {"1"}},
    {"copysign", {"sign(A*V)"}},  {"sqrt", {"V > 0 ? 0.5/V : 0"}},
    {"cbrt", {"A != 0 ? V/(3*A) : 0"}},
    {"pow", {"A != 0 ? B*V/A : B == 1", "A > 0 ? log(A)*V : 0"}},
    {"hypot", {"V > 0 ? A/V : 0", "V > 0 ? B/V : 0"}},
    {"atan2", {"A != 0 || B != 0 ? B/(A*A + B*B) : 0", "A != 0 || B != 0 ? -A/(A*A + B*B) : 0"}},
    {"erf", {"1.1283791671*exp(-A*A)"}}, {"erfc", {"-1.1283791671*exp(-A*A)"}},
    {"lgamma", {"(lgamma(A + 0.01) - V)/0.01"}}, {"tgamma", {"(tgamma(A + 0.01) - V)/0.01"}},
};
// clang-format on

static Formula derivative_of(Formulas *f, Formula at, const Formula *known) {
    Node node = *formula_node(f, at);
    const int *of = node.operands;
    if (!node.operation || node_kind(&node) != POINTWISE) return 0;
    if (strcmp(node.operation->name, "?") == 0)
        return known[of[1]] || known[of[2]] ? graph_apply(f, "?", of[0], known[of[1]], known[of[2]]) : 0;
    Formula sum = known[of[2]]; // of fma
    for (int i = 0; i < 2 * COUNT(PARTIALS); i++) {
        const char *partial = PARTIALS[i / 2].by[i % 2];
        if (!partial || !known[of[i % 2]] || strcmp(PARTIALS[i / 2].name, node.operation->name) != 0)
            continue;
        Formula term = graph_apply(f, "*", graph_pattern(f, partial, of[0], of[1], at), known[of[i % 2]], 0);
        sum = sum ? graph_apply(f, "+", sum, term, 0) : term;
    }
    return sum;
}

void graph_differentiate(Formulas *f, Formula *some, int count, Formula by) {
    Formula last = 0;
    for (int i = 0; i < count; i++) last = max_int(last, some[i]);
    AUTO_FREE bool *is_needed = formulas_needed(f, some, count, last);
    AUTO_FREE Formula *known = NEW(Formula, last + 1);
    for (Formula at = by; at <= last; at++)
        if (is_needed[at]) known[at] = at == by ? graph_constant(f, 1) : derivative_of(f, at, known);
    for (int i = 0; i < count; i++) some[i] = known[some[i]];
}

Formula graph_replace(Formulas *f, Formula formula, const Formula by[VARIABLE_COUNT]) {
    AUTO_FREE bool *is_needed = formulas_needed(f, &formula, 1, formula);
    AUTO_FREE Formula *made = NEW(Formula, formula + 1);
    for (Formula at = 1; at <= formula; at++) {
        Node node = *formula_node(f, at);
        const Formula of[] = {made[node.operands[0]], made[node.operands[1]], made[node.operands[2]]};
        made[at] =
            node_is_variable(&node) && node.detail == OWN_LAYER && by[node.variable] ? by[node.variable] : at;
        if (is_needed[at] && memcmp(of, node.operands, sizeof of) != 0)
            made[at] = graph_operate(f, node.operation, of, node.detail);
    }
    return made[formula];
}

Formula graph_with_calls(Formulas *f, Formula formula) {
    if (!(formula_node(f, formula)->uses & USES_GRADIENT)) return formula;
    const Formula velocity[3] = {graph_variable(VARIABLE_U_THETA), graph_variable(VARIABLE_U_PHI)};
    Formula by[VARIABLE_COUNT] = {0};
    by[VARIABLE_VORTICITY] = graph_operate(f, &OPERATORS[CURL], velocity, 0);
    by[VARIABLE_DIVERGENCE] = graph_operate(f, &OPERATORS[DIVERGENCE], velocity, 0);
    return graph_replace(f, formula, by);
}

Formula graph_in_layer(Formulas *f, Formula formula, int layer) {
    Formula own = graph_with_calls(f, formula), by[VARIABLE_COUNT] = {0};
    for (int variable = 0; variable < VARIABLE_COUNT; variable++)
        if (formula_node(f, own)->uses & USES_STATE & USES(variable))
            by[variable] = graph_variable_in(f, variable, layer);
    by[VARIABLE_LAYER] = layer > OWN_LAYER ? graph_constant(f, layer)
                                           : graph_pattern(f, layer == LAYER_ABOVE ? "A - 1" : "A + 1",
                                                           graph_variable(VARIABLE_LAYER), 0, 0);
    return graph_replace(f, own, by);
}

Formula graph_by_layer(Formulas *f, const Formula *each, int count) {
    Formula made = 0;
    for (int layer = count; layer >= 1; layer--)
        if (!formula_is_zero(f, each[layer - 1]))
            made = graph_apply(
                f, "?", graph_apply(f, "==", graph_variable(VARIABLE_LAYER), graph_constant(f, layer), 0),
                each[layer - 1], made);
    return made ? made : graph_constant(f, 0);
}
