// Expressions, by recursive descent.
#include "formula/graph.h"
#include "formula/okada.h"

#include <ctype.h>

typedef struct {
    Formulas *formulas;
    const char *text, *at;
    int depth;
} Parser;

static Status parse_choice(Parser *p, Formula *result);
static Status parse_unary(Parser *p, Formula *result);

size_t name_length(const char *text) {
    size_t length = 0;
    for (unsigned char c; (c = (unsigned char)text[length]); length++)
        if (!isalpha(c) && c != '_' && !(length > 0 && isdigit(c))) break;
    return length;
}

static void skip_space(Parser *p) {
    // Text that is pasted from a paper or a web page has no-break spaces.
    while (isspace((unsigned char)*p->at) || !strncmp(p->at, "\xc2\xa0", 2))
        p->at += *p->at == '\xc2' ? 2 : 1;
}

static bool accept(Parser *p, const char *token) {
    skip_space(p);
    if (strncmp(p->at, token, strlen(token)) != 0) return false;
    p->at += strlen(token);
    return true;
}

static Status expected(Parser *p, const char *what) {
    skip_space(p);
    if (*p->at == ',' && p->at > p->text && isdigit((unsigned char)p->at[-1]) &&
        isdigit((unsigned char)p->at[1]))
        return FAIL(STATUS_INPUT, "a decimal comma in \"%s\": write a point", label_cut(p->text, 60).text);
    if (!*p->at)
        return FAIL(STATUS_INPUT, "expected %s at the end of \"%s\"", what, label_cut(p->text, 60).text);
    return FAIL(STATUS_INPUT, "expected %s at character %d, before \"%s\"", what, (int)(p->at - p->text) + 1,
                label_cut(p->at, 20).text);
}

static Status expect(Parser *p, const char *token) {
    return accept(p, token) ? STATUS_OK : expected(p, label("'%s'", token).text);
}

// By the haversine, which keeps the digits of a small angle.
static Formula angle_from(Formulas *f, Formula lat, Formula lon) {
    Formula across = graph_pattern(f, "sin((A - B)/2)^2", graph_variable(VARIABLE_LON), lon, 0);
    return graph_pattern(f, "2*asin(sqrt(max(0, min(1, sin((A - B)/2)^2 + cos(A)*cos(B)*V))))",
                         graph_variable(VARIABLE_LAT), lat, across);
}

static Formula length_from(Formulas *f, Formula x, Formula y) {
    return graph_pattern(f, "sqrt(A^2 + B^2)", graph_apply(f, "-", graph_variable(VARIABLE_X), x, 0),
                         graph_apply(f, "-", graph_variable(VARIABLE_Y), y, 0), 0);
}

static Status parse_distance(Parser *p, Formula *result) {
    Formula first, second;
    bool is_flat = formulas_are_flat(p->formulas);
    TRY(parse_choice(p, &first));
    REQUIRE(accept(p, ","), STATUS_INPUT, "distance takes %s",
            is_flat ? "an x and a y" : "a latitude and a longitude");
    TRY(parse_choice(p, &second));
    graph_note_distance(p->formulas);
    *result = (is_flat ? length_from : angle_from)(p->formulas, first, second);
    return expect(p, ")");
}

static Status parse_okada(Parser *p, Formula *result) {
    Formula of[OKADA_ARGUMENTS + 1];
    int count = 0;
    do TRY(parse_choice(p, &of[count++]));
    while (count < COUNT(of) && accept(p, ","));
    REQUIRE(count == OKADA_ARGUMENTS, STATUS_INPUT, "okada takes %d arguments: " OKADA_SIGNATURE,
            OKADA_ARGUMENTS);
    TRY(okada_formula(p->formulas, of, result));
    graph_note_distance(p->formulas);
    return expect(p, ")");
}

static Status parse_noise(Parser *p, Formula *result) {
    Formula of[] = {0, graph_variable(VARIABLE_THETA), graph_variable(VARIABLE_PHI)};
    TRY(parse_choice(p, of));
    REQUIRE(!formula_node(p->formulas, *of)->uses, STATUS_INPUT,
            "noise takes a constant as its seed, as in noise(1)");
    *result = graph_operate(p->formulas, &NOISE, of, 0);
    return expect(p, ")");
}

static Status parse_operator(Parser *p, const char *name, Formula *result) {
    Formula of[3] = {0};
    int count = 0;
    do TRY(parse_choice(p, &of[count++]));
    while (count < COUNT(of) && accept(p, ","));
    const Operation *operation = operator_named(name, count);
    REQUIRE(operation, STATUS_INPUT, "%s takes %s", name,
            !operator_named(name, 1)  ? "the two components of a vector, along theta and phi"
            : operator_named(name, 2) ? "a field, and perhaps a diffusivity"
                                      : "1 argument");
    if (operation->kind == WEIGHTED_LAPLACIAN) of[1] = graph_apply(p->formulas, "max", of[1], 0, 0);
    *result = graph_operate(p->formulas, operation, of, 0);
    REQUIRE(formula_node(p->formulas, *result)->level <= DEEPEST_CALL, STATUS_INPUT,
            "%s: operators are nested deeper than the limit of %d", name, DEEPEST_CALL);
    REQUIRE(graph_calls(p->formulas) <= MOST_CALLS, STATUS_INPUT,
            "%s: there are more different calls of operators than the limit of %d", name, MOST_CALLS);
    return expect(p, ")");
}

static Status unknown_function(const char *name) {
    Guess guess = {.word = name};
    guess_offer_as(&guess, "ln", "log");
    guess_offer_as(&guess, "laplacian", "lap");
    guess_offer(&guess, "distance");
    guess_offer(&guess, "okada");
    guess_offer(&guess, NOISE.name);
    for (const Operation *other = OPERATIONS; other->name; other++) guess_offer(&guess, other->name);
    for (int kind = DIVERGENCE; kind < OPERATOR_COUNT; kind++) guess_offer(&guess, OPERATORS[kind].name);
    return FAIL(STATUS_INPUT, "unknown function '%s'%s", name,
                strcmp(name, "grad") == 0 ? "; a gradient has the components grad_theta and grad_phi"
                                          : guess_hint(&guess).text);
}

static Status parse_call(Parser *p, const char *name, Formula *result) {
    if (strcmp(name, "distance") == 0) return parse_distance(p, result);
    if (strcmp(name, "okada") == 0) return parse_okada(p, result);
    if (strcmp(name, NOISE.name) == 0) return parse_noise(p, result);
    if (operator_named(name, 0)) return parse_operator(p, name, result);
    const Operation *operation = operation_named(name);
    if (!operation) return unknown_function(name);
    bool takes_more = strcmp(name, "min") == 0 || strcmp(name, "max") == 0;
    int arity = operation_arity(operation), count = 0;
    Formula operands[4] = {0};
    do {
        if (takes_more && count == 2)
            operands[0] = graph_apply(p->formulas, name, operands[0], operands[--count], 0);
        TRY(parse_choice(p, &operands[count++]));
    } while (count <= arity && accept(p, ","));
    REQUIRE(count == arity, STATUS_INPUT, "%s takes %d argument%s%s", name, arity, arity > 1 ? "s" : "",
            count > arity ? " (is there a decimal comma?)" : "");
    *result = graph_apply(p->formulas, name, operands[0], operands[1], operands[2]);
    return expect(p, ")");
}

static Status parse_name(Parser *p, Formula *result) {
    size_t length = name_length(p->at);
    REQUIRE(length <= LONGEST_NAME, STATUS_INPUT, "a name is longer than the limit of %d characters",
            LONGEST_NAME);
    Label name = label("%.*s", (int)length, p->at);
    p->at += length;
    return accept(p, "(") ? parse_call(p, name.text, result) : graph_look_up(p->formulas, name.text, result);
}

static Status parse_number(Parser *p, Formula *result) {
    char *end;
    double value = strtod(p->at, &end);
    if (end == p->at) return expected(p, "a number");
    REQUIRE(isfinite(value), STATUS_INPUT, "the number %.*s is too large", min_int((int)(end - p->at), 30),
            p->at);
    p->at = end;
    *result = graph_constant(p->formulas, value);
    // A unit may follow without a sign: "5 days", or "30 deg".
    skip_space(p);
    Label next = label("%.*s", (int)name_length(p->at), p->at);
    if (word_index(next.text, UNIT_NAMES) < 0 && unit_named_in(p->formulas, next.text) == 0) return STATUS_OK;
    Formula unit = 0;
    TRY(parse_name(p, &unit));
    *result = graph_apply(p->formulas, "*", *result, unit, 0);
    return STATUS_OK;
}

static Status parse_power(Parser *p, Formula *result) {
    *result = 0;
    if (accept(p, "(")) {
        TRY(parse_choice(p, result));
        TRY(expect(p, ")"));
    } else if (isdigit((unsigned char)*p->at) || *p->at == '.') {
        TRY(parse_number(p, result));
    } else {
        TRY(name_length(p->at) ? parse_name(p, result) : expected(p, "a number, a name or '('"));
    }
    if (!accept(p, "^") && !accept(p, "**")) return STATUS_OK;
    Formula exponent = 0;
    TRY(parse_unary(p, &exponent));
    *result = graph_apply(p->formulas, "pow", *result, exponent, 0);
    return STATUS_OK;
}

static Status deeper(Parser *p, Status (*parse)(Parser *, Formula *), Formula *result) {
    REQUIRE(++p->depth <= DEEPEST_EXPRESSION, STATUS_INPUT,
            "the expression is nested deeper than the limit of %d", DEEPEST_EXPRESSION);
    TRY(parse(p, result));
    p->depth--;
    return STATUS_OK;
}

static Status parse_unary(Parser *p, Formula *result) {
    if (accept(p, "+")) return deeper(p, parse_unary, result);
    const char *operation = accept(p, "-") ? "-x" : accept(p, "!") ? "!" : NULL;
    TRY(deeper(p, operation ? parse_unary : parse_power, result));
    if (operation) *result = graph_apply(p->formulas, operation, *result, 0, 0);
    return STATUS_OK;
}

// From the loosest to the tightest.
static const char *const LEVELS[][5] = {{"||"},     {"&&"},    {"==", "!="}, {"<=", ">=", "<", ">"},
                                        {"+", "-"}, {"*", "/"}};
enum { ORDERING_LEVEL = 3 };

static const char *accept_operator(Parser *p, int level) {
    for (const char *const *token = LEVELS[level]; *token; token++)
        if (accept(p, *token)) return *token;
    return NULL;
}

static Status parse_binary(Parser *p, int level, Formula *result) {
    if (level == COUNT(LEVELS)) return parse_unary(p, result);
    TRY(parse_binary(p, level + 1, result));
    int count = 0;
    for (const char *token; (token = accept_operator(p, level)); count++) {
        REQUIRE(level != ORDERING_LEVEL || count == 0, STATUS_INPUT,
                "comparisons do not chain: write a < b && b < c for a < b < c");
        Formula right;
        TRY(parse_binary(p, level + 1, &right));
        *result = graph_apply(p->formulas, token, *result, right, 0);
    }
    return STATUS_OK;
}

static Status parse_choice(Parser *p, Formula *result) {
    TRY(parse_binary(p, 0, result));
    if (!accept(p, "?")) return STATUS_OK;
    Formula yes, no;
    TRY(deeper(p, parse_choice, &yes));
    TRY(expect(p, ":"));
    TRY(deeper(p, parse_choice, &no));
    *result = graph_apply(p->formulas, "?", *result, yes, no);
    return STATUS_OK;
}

Status parse_expression(Formulas *formulas, const char *text, Formula *formula) {
    REQUIRE(strlen(text) <= LONGEST_EXPRESSION, STATUS_INPUT,
            "the expression is longer than the limit of %d characters", LONGEST_EXPRESSION);
    Parser p = {formulas, text, text, 0};
    TRY(parse_choice(&p, formula));
    skip_space(&p);
    return *p.at ? expected(&p, "an operator") : STATUS_OK;
}
