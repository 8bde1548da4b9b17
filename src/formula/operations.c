// The operators and functions of expressions, on the host and in kernels.
#include "formula/formula.h"

static double add(double a, double b) {
    return a + b;
}
static double subtract(double a, double b) {
    return a - b;
}
static double multiply(double a, double b) {
    return a * b;
}
static double divide(double a, double b) {
    return a / b;
}
static double less(double a, double b) {
    return a < b;
}
static double at_most(double a, double b) {
    return a <= b;
}
static double greater(double a, double b) {
    return a > b;
}
static double at_least(double a, double b) {
    return a >= b;
}
static double equal(double a, double b) {
    return a == b;
}
static double unequal(double a, double b) {
    return a != b;
}
static double both(double a, double b) {
    return a != 0 && b != 0;
}
static double either(double a, double b) {
    return a != 0 || b != 0;
}
static double negate(double a) {
    return -a;
}
static double deny(double a) {
    return a == 0;
}
static double sign(double a) {
    return (a > 0) - (a < 0);
}
static double choose(double a, double b, double c) {
    return a != 0 ? b : c;
}

static double same(double a) {
    return a;
}
static double any_of_one(double a) {
    return 1 + 0 * a;
}
static double any_of_two(double a, double b) {
    return any_of_one(a + b);
}
static double any_of_three(double a, double b, double c) {
    return any_of_one(a + b + c);
}

// The angles are rounded, so that a cell has one number however its place was worked out.
static double noise(double seed, double theta, double phi) {
    const double FINEST = 1 << 24;
    const int64_t cell[] = {llround(theta * FINEST), llround(phi * FINEST)};
    return random_normal(hash_bytes(0, &seed, sizeof seed), 0, hash_bytes(0, cell, sizeof cell));
}

#define OF_ONE(name)                                                                                         \
    { #name, #name "(A)", .of_one = (name) }
#define OF_TWO(name)                                                                                         \
    { #name, #name "(A, B)", .of_two = (name) }

// clang-format off
const Operation OPERATIONS[] = {
    {"+", "A + B", .of_two = add},                 {"-", "A - B", .of_two = subtract},
    {"*", "A * B", .of_two = multiply},            {"/", "A / B", .of_two = divide},
    {"<", "TRUTH(A < B)", .of_two = less},         {"<=", "TRUTH(A <= B)", .of_two = at_most},
    {">", "TRUTH(A > B)", .of_two = greater},      {">=", "TRUTH(A >= B)", .of_two = at_least},
    {"==", "TRUTH(A == B)", .of_two = equal},      {"!=", "TRUTH(A != B)", .of_two = unequal},
    {"&&", "TRUTH(A != 0 && B != 0)", .of_two = both},
    {"||", "TRUTH(A != 0 || B != 0)", .of_two = either},
    {"-x", "-A", .of_one = negate},                {"!", "TRUTH(A == 0)", .of_one = deny},
    {"?", "A != 0 ? B : C", .of_three = choose},   {"fma", "fma(A, B, C)", .of_three = fma},
    {"abs", "fabs(A)", .of_one = fabs},            {"sign", "sign_of(A)", .of_one = sign},
    {"min", "fmin(A, B)", .of_two = fmin},         {"max", "fmax(A, B)", .of_two = fmax},
    {"nearbyint", "rint(A)", .of_one = nearbyint}, {"pow", "power_of(A, B)", .of_two = pow},
    {"fmod", "rest_of(A, B, false)", .of_two = fmod}, {"remainder", "rest_of(A, B, true)", .of_two = remainder},
    OF_ONE(sin), OF_ONE(cos), OF_ONE(tan), OF_ONE(asin), OF_ONE(acos), OF_ONE(atan), OF_TWO(atan2),
    OF_ONE(sinh), OF_ONE(cosh), OF_ONE(tanh), OF_ONE(asinh), OF_ONE(acosh), OF_ONE(atanh),
    OF_ONE(exp), OF_ONE(exp2), OF_ONE(expm1), OF_ONE(log), OF_ONE(log2), OF_ONE(log10), OF_ONE(log1p),
    OF_ONE(sqrt), OF_ONE(cbrt), OF_TWO(hypot), OF_ONE(erf), OF_ONE(erfc), OF_ONE(tgamma),
    OF_ONE(lgamma), OF_ONE(fabs), OF_ONE(floor), OF_ONE(ceil), OF_ONE(round), OF_ONE(rint), OF_ONE(trunc),
    OF_TWO(fmin), OF_TWO(fmax), OF_TWO(fdim), OF_TWO(copysign),
    {0},
};

const Operation NOISE = {"noise", .of_three = noise};
const Operation OPERATORS[OPERATOR_COUNT] = {
    [CARRY_CONCENTRATION] = {"transport", .of_three = any_of_three, CARRY_CONCENTRATION},
    [CARRY_DENSITY] = {"transport", .of_three = any_of_three, CARRY_DENSITY},
    [DIVERGENCE] = {"div", .of_two = any_of_two, .kind = DIVERGENCE},
    [CURL] = {"curl", .of_two = any_of_two, .kind = CURL},
    [LAPLACIAN] = {"lap", .of_one = any_of_one, .kind = LAPLACIAN},
    [WEIGHTED_LAPLACIAN] = {"lap", .of_two = any_of_two, .kind = WEIGHTED_LAPLACIAN},
    [GRADIENT_THETA] = {"grad_theta", .of_one = any_of_one, .kind = GRADIENT_THETA},
    [GRADIENT_PHI] = {"grad_phi", .of_one = any_of_one, .kind = GRADIENT_PHI},
    [INVERSE_LAPLACIAN] = {"inverse_lap", .of_one = any_of_one, .kind = INVERSE_LAPLACIAN},
    [ZONAL_MEAN] = {"zonal_mean", .of_one = same, .kind = ZONAL_MEAN},
    [SURFACE_MEAN] = {"mean", .of_one = same, .kind = SURFACE_MEAN},
};
// clang-format on

int operation_arity(const Operation *operation) {
    return operation->of_one ? 1 : operation->of_two ? 2 : 3;
}

const Operation *operation_named(const char *name) {
    for (const Operation *operation = OPERATIONS; operation->name; operation++)
        if (strcmp(operation->name, name) == 0) return operation;
    return NULL;
}

const Operation *operator_named(const char *name, int arity) {
    for (const Operation *one = OPERATORS + DIVERGENCE; one < OPERATORS + OPERATOR_COUNT; one++)
        if (strcmp(one->name, name) == 0 && (!arity || operation_arity(one) == arity)) return one;
    return NULL;
}

double operation_apply(const Operation *operation, double a, double b, double c) {
    if (operation->of_two) return operation->of_two(a, b);
    return operation->of_one ? operation->of_one(a) : operation->of_three(a, b, c);
}
