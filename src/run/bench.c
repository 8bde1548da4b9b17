#include "run/bench.h"

#include "base/team.h"
#include "run/simulation.h"

#include <math.h>

enum { ROUNDS = 7, LEAST_STEPS = 4, VALUES_MOVED = 8 };

// Whole batches, so that each round has its share of surveys.
static Status time_round(Simulation *s, double seconds, double *mlups) {
    double start = clock_seconds(), first = s->clock.steps, taken = 0;
    while (taken < seconds || s->clock.steps - first < LEAST_STEPS) {
        TRY(simulation_run_until(s, s->clock.finish));
        REQUIRE(!simulation_is_over(s), STATUS_INPUT, "time.end: is too near for a benchmark");
        taken = clock_seconds() - start;
        team_max(&taken, 1);
    }
    *mlups = 1e-6 * grid_cells(s->c->grid) * (s->clock.steps - first) / taken;
    return STATUS_OK;
}

Status bench_case(const Case *c, Device *device, double seconds, Speed *speed) {
    Simulation s;
    double rates[1 + ROUNDS] = {0}, *counted = rates + 1; // the first warms up
    Status status = simulation_open(&s, c, device);
    for (int i = 0; i < COUNT(rates) && status == STATUS_OK; i++) status = time_round(&s, seconds / COUNT(rates), &rates[i]);
    simulation_release(&s);
    sort_numbers(counted, ROUNDS);
    *speed = (Speed){counted[ROUNDS / 2], counted[0], counted[ROUNDS - 1], VALUES_MOVED * state_bytes(&c->method, (Grid){1, 1}, 1)};
    return status;
}
