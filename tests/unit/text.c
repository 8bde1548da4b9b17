#include "base/files.h"
#include "draw/ticks.h"
#include "unit.h"

#include <stdlib.h>

TEST(numbers_read_back_exactly) {
    for (uint64_t i = 0; i < 2000; i++) {
        double x = random_normal(1, 0, i) * pow(10, 60 * random_normal(1, 1, i));
        assert_true(strtod(label_exact(x).text, NULL) == x);
    }
    assert_string_equal(label_exact(0.1).text, "0.1");
}

TEST(cells_stay_text) {
    static const char *const table[][2] = {
        {"-1.5", "-1.5"}, {"=1+1", "'=1+1"}, {"a,\"b\"", "\"a,\"\"b\"\"\""}, {"-x", "'-x"}};
    for (int i = 0; i < COUNT(table); i++) {
        Text text = {0};
        text_add_csv(&text, table[i][0]);
        assert_string_equal(text.data, table[i][1]);
        text_release(&text);
    }
}

TEST(names_stay_in_their_folder) {
    assert_string_equal(safe_name("../../etc/<x>").text, "etc-x");
    assert_string_equal(safe_name("..").text, "run");
}

TEST(a_cut_keeps_letters_whole) {
    assert_string_equal(label_cut("aθb", 2).text, "a");
    assert_string_equal(label_cut("aθb", 3).text, "aθ");
}

TEST(ticks_lie_within_any_range_and_differ) {
    for (uint64_t i = 0; i < 2000; i++) {
        double low = random_normal(2, 0, i) * pow(10, 4 * random_normal(2, 1, i));
        Range range =
            range_opened((Range){low, low + fabs(low) * pow(10, 4 * random_normal(2, 2, i))}, false);
        Ticks ticks = ticks_of(range, low > 0 && i % 2, 6);
        double slack = 1e-6 * (range.high - range.low) + 4e-16 * fabs(low);
        assert_true(ticks.count >= 2);
        for (int k = 0; k < ticks.count; k++) {
            assert_true(ticks.at[k] >= range.low - slack && ticks.at[k] <= range.high + slack);
            if (k) assert_string_not_equal(ticks.labels[k].text, ticks.labels[k - 1].text);
        }
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(numbers_read_back_exactly),
        cmocka_unit_test(cells_stay_text),
        cmocka_unit_test(names_stay_in_their_folder),
        cmocka_unit_test(a_cut_keeps_letters_whole),
        cmocka_unit_test(ticks_lie_within_any_range_and_differ),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
