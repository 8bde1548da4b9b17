#include "study/bench.h"

#include "base/team.h"
#include "plan/gpu_walk.h"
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

// If `keeps_fastest`, that of all the trials so far becomes the device's choice.
static Status try_walk(const Case *c, int layout, Device *device, double seconds, bool keeps_fastest,
                       TilingTrials *trials) {
    Case own = *c;
    own.layout = layout;
    AUTO(simulation_release) Simulation s = {0};
    TRY(simulation_prepare(&s, &own, (RunConstants){0}));
    TRY(simulation_attach(&s, device));
    TRY(simulation_start(&s));
    solver_try_tilings(s.solver, seconds / MOST_TILINGS, trials);
    if (keeps_fastest && trials->count) solver_prefer_tiling(s.solver, trials->tilings[trials->fastest]);
    return STATUS_OK;
}

// A case that names a walk has only that one tried, so then nothing is kept for later runs.
static Status try_walks(const Case *c, Device *device, double seconds, TilingTrials *trials) {
    Method method = case_method(c, 0);
    Plan *plan = plan_new(c, &method, device_info(device), ONE_RANK);
    double cannot[] = {!plan_has_tilings(plan), !has_room_to_march(plan)};
    plan_release(plan);
    team_max(cannot, COUNT(cannot));
    if (cannot[0] > 0) return STATUS_OK;
    if (c->layout > LAYOUT_GPU) return try_walk(c, c->layout, device, seconds, false, trials);
    if (cannot[1] == 0) TRY(try_walk(c, LAYOUT_GPU_MARCH, device, seconds, false, trials));
    return try_walk(c, LAYOUT_GPU_GATHER, device, seconds, true, trials);
}

Status bench_case(const Case *c, Device *device, double seconds, Speed *speed) {
    AUTO(simulation_release) Simulation s = {0};
    double rates[WARM_UPS + ROUNDS] = {0}, *counted = rates + WARM_UPS, steps = LEAST_STEPS;
    TilingTrials trials = {0};
    TRY(try_walks(c, device, seconds, &trials));
    TRY(simulation_open(&s, c, device));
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
