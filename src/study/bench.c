#include "study/bench.h"

#include "base/team.h"
#include "simulation/simulation.h"

enum { WARM_UPS = 2, ROUNDS = 7, LEAST_STEPS = 4 };
// For each value of a cell's state, the stages of a step read or write so many. A long step's solves move
// their factors and each cell's mode too, which is as much as 14 more.
enum { VALUES_MOVED = 8, VALUES_MOVED_BY_LONG_STEP = 15 + 14 };

// A round ends with a survey, as does each stretch between two rows of a run's diagnostics.
static Status time_round(Simulation *s, double seconds, double *steps, double *mlups) {
    double start = clock_seconds(), first = s->clock.steps;
    TRY(simulation_run(s, *steps));
    REQUIRE(!simulation_is_over(s), STATUS_INPUT, "time.end: is too near for a benchmark");
    double taken = clock_seconds() - start;
    team_max(&taken, 1);
    *mlups = 1e-6 * case_updates(s->c) * (s->clock.steps - first) / taken;
    *steps = fmax(LEAST_STEPS, round(*steps * seconds / taken));
    return STATUS_OK;
}

Status bench_case(const Case *c, Device *device, double seconds, Speed *speed) {
    AUTO(simulation_release) Simulation s = {0};
    double rates[WARM_UPS + ROUNDS] = {0}, *counted = rates + WARM_UPS, steps = LEAST_STEPS;
    TilingTrials trials = {0};
    TRY(simulation_prepare(&s, c, (RunConstants){0}));
    TRY(solver_try_walks(device, &s.setup, seconds, &trials));
    TRY(simulation_attach(&s, device));
    TRY(simulation_start(&s));
    for (int i = 0; i < COUNT(rates); i++) TRY(time_round(&s, seconds / COUNT(rates), &steps, &rates[i]));
    Method method = s.setup.method;
    sort_numbers(counted, ROUNDS);
    *speed = (Speed){counted[ROUNDS / 2],
                     counted[0],
                     counted[ROUNDS - 1],
                     (method_has_long_steps(&method) ? VALUES_MOVED_BY_LONG_STEP : VALUES_MOVED) *
                         method_values(&method) * (double)method_value_bytes(&method),
                     method,
                     trials};
    return STATUS_OK;
}
