// Units as files spell them, and the limits of a job.
#include "input/units.h"

#include "base/util.h"
#include "config.h"
#include "unit.h"

#include <string.h>

TEST(known_spellings_are_converted) {
    static const struct {
        const char *text, *si;
        double of_one;
    } known[] = {
        {"degree Celsius", "K", 274.15},
        {"DEG C", "K", 274.15},
        {"degrees_K", "K", 1},
        {"deg. F", "K", 255.9277778},
        {"deg C/day", "s-1 K", 1 / 86400.0},
        {"GR/KG", "1", 1e-3},
        {"DU", "m-2 mol", 446.2e-6},
        {"ms-1/day", "m s-2", 1 / 86400.0},
        {"MS-1", "m s-1", 1},
        {"ms**-2", "m s-2", 1},
        {"kmh-1", "m s-1", 1 / 3.6},
        {"mmd-1", "m s-1", 1e-3 / 86400},
        {"KM/H", "m s-1", 1 / 3.6},
        {"m2s-2", "m2 s-2", 1},
        {"M**2/S**2", "m2 s-2", 1},
        {"m s^{-1}", "m s-1", 1},
        {"kg m-2 s-1", "m-2 kg s-1", 1},
        {"meter second-1", "m s-1", 1},
        {"meters per second", "m s-1", 1},
        {"MPa", "m-1 kg s-2", 1e6},
        {"mPa", "m-1 kg s-2", 1e-3},
        {"MB", "m-1 kg s-2", 100},
        {"kN", "m kg s-2", 1e3},
        {"N m-2", "m-1 kg s-2", 1},
        {"W/M**2", "kg s-3", 1},
        {"K m s-1", "m s-1 K", 1},
        {"1e-3 kg/kg", "1", 1e-3},
        {"10^-5 s-1", "s-1", 1e-5},
        {"10**3 m", "m", 1e3},
        {"%", "1", 0.01},
        {"ms", "s", 1e-3},
        {"KNOTS", "m s-1", 1852 / 3600.0},
        {"MM/DAY", "m s-1", 1e-3 / 86400},
        {"\302\260C", "K", 274.15},
        {"\302\265m", "m", 1e-6},
        {"m.s-1", "m s-1", 1},
        {"m*s-1", "m s-1", 1},
    };
    for (int i = 0; i < COUNT(known) && HAVE_UDUNITS; i++) {
        Unit unit = unit_named(known[i].text);
        if (strcmp(unit.si.text, known[i].si) != 0 || fabs(in_si(unit, 1) / known[i].of_one - 1) > 1e-8)
            fail_msg("1 %s is %g %s", known[i].text, in_si(unit, 1), unit.si.text);
    }
}

TEST(doubtful_spellings_are_left_alone) {
    static const char *const doubtful[] = {
        "N/A", "n/a", "degree days", "kg C m-2", "g N m-2", "mol P m-3", "m a-1", "Sv",
        "ppt", "pH",  "F",           "S/M",      "db",      "in Hg",     "PSU",   "m of water"};
    for (int i = 0; i < COUNT(doubtful); i++) {
        Unit unit = unit_named(doubtful[i]);
        if (*unit.si.text || in_si(unit, 2) != 2) fail_msg("%s is taken for %s", doubtful[i], unit.si.text);
    }
}

static void put(const char *root, const char *name, const char *text) {
    Path path = path_in(root, name);
    assert_int_equal(folder_make(path_folder(path.text).text), STATUS_OK);
    assert_int_equal(file_replace(path.text, text, strlen(text)), STATUS_OK);
}

TEST(a_job_has_the_least_memory_of_its_groups) {
    const char *root = "control-groups";
    put(root, "second", "0::/slurm/job_7/step_0\n");
    put(root, "slurm/memory.max", "9000\n");
    put(root, "slurm/job_7/memory.max", "4000\n");
    put(root, "slurm/job_7/step_0/memory.max", "max\n");
    put(root, "first", "5:cpu:/other\n4:memory:/job_8\n");
    put(root, "memory/job_8/memory.limit_in_bytes", "2000\n");
    assert_true(control_group_memory(path_in(root, "second").text, root) == 4000);
    assert_true(control_group_memory(path_in(root, "first").text, root) == 2000);
    assert_true(isinf(control_group_memory(path_in(root, "none").text, root)));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(known_spellings_are_converted),
        cmocka_unit_test(doubtful_spellings_are_left_alone),
        cmocka_unit_test(a_job_has_the_least_memory_of_its_groups),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
