#include "study/bench.h"

#include "base/team.h"
#include "simulation/simulation.h"

#include <math.h>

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
    *mlups = 1e-6 * grid_cells(s->c->grid) * (s->clock.steps - first) / taken;
    *steps = fmax(LEAST_STEPS, round(*steps * seconds / taken));
    return STATUS_OK;
}

Status bench_case(const Case *c, Device *device, double seconds, Speed *speed) {
    Simulation s;
    double rates[WARM_UPS + ROUNDS] = {0}, *counted = rates + WARM_UPS, steps = LEAST_STEPS;
    Status status = simulation_open(&s, c, device);
    for (int i = 0; i < COUNT(rates) && status == STATUS_OK; i++)
        status = time_round(&s, seconds / COUNT(rates), &steps, &rates[i]);
    Method method = s.setup.method;
    simulation_release(&s);
    sort_numbers(counted, ROUNDS);
    *speed = (Speed){counted[ROUNDS / 2], counted[0], counted[ROUNDS - 1],
                     (method_has_long_steps(&method) ? VALUES_MOVED_BY_LONG_STEP : VALUES_MOVED) *
                         state_bytes(&method, (Grid){1, 1}, 1),
                     method};
    return status;
}
