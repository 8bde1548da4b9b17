#include "stepping/clock.h"

#include "base/util.h"
#include "unit.h"

static double uniform(int stream, int index) {
    return (1 + erf(random_normal(7, (uint64_t)stream, (uint64_t)index) / sqrt(2))) / 2;
}

static void finish_batch(Clock *clock) {
    clock_tick(clock, (int)(clock->count - clock->done));
}

TEST(a_given_step_is_not_summed) {
    Clock clock = {0};
    while (clock.time < 20) {
        clock_plan_given(&clock, 20, 2e-5, 256);
        assert_true(clock.dt == 2e-5);
        finish_batch(&clock);
    }
    assert_true(clock.time == 20 && clock.steps == 1e6);
}

TEST(a_given_step_is_cut_only_before_an_output) {
    for (int trial = 0; trial < 200; trial++) {
        double dt = 0.001 + uniform(trial, 0), target = 0.01 + 50 * uniform(trial, 1);
        Clock clock = {0};
        while (clock.time < target) {
            clock_plan_given(&clock, target, dt, 1 + trial % 9);
            assert_true(clock.dt == dt || (clock.dt < dt && clock.count == 1 && clock.finish == target));
            finish_batch(&clock);
        }
        assert_true(clock.time == target && clock.steps == ceil(target / dt));
    }
}

TEST(the_automatic_step_lands_and_stays_allowed) {
    for (int trial = 0; trial < 200; trial++) {
        double target = 0.01 + 10 * uniform(trial, 0);
        Clock clock = {.caution = trial % 2 ? 1 : 0.6};
        for (int batch = 1; clock.time < target; batch++) {
            double wave = 1 + 0.05 * uniform(trial, batch), allowed = 0.01 / wave;
            clock_plan_automatic(&clock, target, allowed, wave, 64);
            assert_true(clock.dt <= clock.caution * allowed * (1 + 1e-15) && clock.count <= 64);
            finish_batch(&clock);
        }
        assert_true(clock.time == target);
    }
}

TEST(batches_grow_in_a_steady_flow_and_shrink_at_a_jump) {
    Clock clock = {.caution = 1};
    for (int batch = 0; batch < 10; batch++) {
        clock_plan_automatic(&clock, 100, 0.01, 1, 64);
        finish_batch(&clock);
    }
    assert_true(clock.count == 64);
    clock_plan_automatic(&clock, 100, 0.005, 2, 64);
    assert_true(clock.count == 1);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_given_step_is_not_summed),
        cmocka_unit_test(a_given_step_is_cut_only_before_an_output),
        cmocka_unit_test(the_automatic_step_lands_and_stays_allowed),
        cmocka_unit_test(batches_grow_in_a_steady_flow_and_shrink_at_a_jump),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
