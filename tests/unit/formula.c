#include "formula/formula.h"

#include "base/util.h"
#include "formula/ranges.h"
#include "unit.h"

#include <stdlib.h>
#include <string.h>

// At theta = 1 and phi = 4. NaN if it is refused.
static double value_of(const char *defines, const char *text) {
    cJSON *names = cJSON_Parse(defines), *source = cJSON_CreateString(text);
    Formulas *formulas;
    Formula formula;
    double value = NAN;
    if (formulas_new(names, &(Vocabulary){0}, &formulas) == STATUS_OK &&
        formulas_add(formulas, source, &formula) == STATUS_OK) {
        Program program = program_of(formulas, &formula, 1);
        program_set_place(&program, place_at(1, 4));
        program_run(&program, &value);
        program_release(&program);
    }
    formulas_release(formulas);
    cJSON_Delete(names);
    cJSON_Delete(source);
    return value;
}

TEST(operators_bind_as_in_mathematics) {
    const struct {
        const char *text;
        double value;
    } table[] = {
        {"-2^2", -4},
        {"2^3^2", 512},
        {"2**-1", 0.5},
        {"1 - 2 - 3", -4},
        {"8/4/2", 1},
        {"1 + 2*3", 7},
        {"1 < 2 == 1", 1},
        {"!0 && 0 || 1", 1},
        {"0 ? 1 : 0 ? 2 : 3", 3},
        {"1/2", 0.5},
        {"max(1, abs(-3))", 3},
        {"1.5 days + 2 hours", 136800},
        {"lon", 4 - 2 * PI},
        {"lat", PI / 2 - 1},
        {".5e1", 5},
        {"x^2 + y^2 + z^2", 1},
        {"atan2(y, x)", 4 - 2 * PI},
    };
    for (int i = 0; i < COUNT(table); i++) assert_near(value_of("{}", table[i].text), table[i].value, 1e-14);
}

TEST(defines_come_in_any_order_and_may_hide_built_in_names) {
    assert_near(value_of("{\"b\": \"2*a\", \"a\": \"A + 1\", \"A\": 4, \"pi\": 3}", "b + pi"), 13, 0);
}

TEST(mistakes_are_named) {
    static const char *const table[][3] = {
        {"{}", "thetta", "theta"}, {"{}", "sin(1", ")"},
        {"{}", "sine(1)", "sin"},  {"{\"a\": \"b\", \"b\": \"a\"}", "a", "cycle"},
        {"{}", "0,5", "comma"},
    };
    for (int i = 0; i < COUNT(table); i++) {
        assert_true(isnan(value_of(table[i][0], table[i][1])));
        if (!strstr(failure_message(), table[i][2]))
            fail_msg("'%s' lacks '%s'", failure_message(), table[i][2]);
    }
}

static void assert_within_range(const char *text, uint64_t seed) {
    Formulas *formulas;
    Formula formula;
    cJSON *source = cJSON_CreateString(text);
    assert_int_equal(formulas_new(NULL, &(Vocabulary){0}, &formulas), STATUS_OK);
    assert_int_equal(formulas_add(formulas, source, &formula), STATUS_OK);
    Program program = program_of(formulas, &formula, 1);
    Span *spans = NEW(Span, program.count);
    for (uint64_t trial = 0; trial < 200; trial++) {
        double low = 3 * random_normal(seed, 0, trial), width = exp(2 * random_normal(seed, 1, trial) - 1),
               value;
        program_run(&program, &value);
        Span range = program_range(&program, (Span){low, low + width}, spans);
        for (int i = 0; i < 20; i++) {
            program.variables[VARIABLE_T] = low + width * i / 20;
            program_run(&program, &value);
            double slack = 1e-12 * fabs(value);
            if (value < range.low - slack || value > range.high + slack) fail_msg("%s at %g", text, low);
        }
    }
    free(spans);
    program_release(&program);
    formulas_release(formulas);
    cJSON_Delete(source);
}

TEST(a_range_holds_every_value) {
    const char *const texts[] = {
        "sin(3*t)",        "cos(t^2)",        "tan(t)",          "exp(-(t - 1)^2)",   "1/(t - 1)",
        "fmod(t, 0.7)",    "remainder(t, 2)", "abs(t)*floor(t)", "t > 1 ? t : -t",    "cosh(t) - t",
        "atan2(t, t - 1)", "hypot(t, 1)",     "t^3 + t^4",       "!(t < 0 || t > 2)", "max(0, 1 - abs(t))",
    };
    for (int i = 0; i < COUNT(texts); i++) assert_within_range(texts[i], (uint64_t)i);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(operators_bind_as_in_mathematics),
        cmocka_unit_test(defines_come_in_any_order_and_may_hide_built_in_names),
        cmocka_unit_test(mistakes_are_named),
        cmocka_unit_test(a_range_holds_every_value),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
