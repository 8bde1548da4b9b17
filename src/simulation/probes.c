#include "simulation/probes.h"

#include <stdlib.h>

enum { MOST_ROWS_BY_DEFAULT = 20000 };

double probes_next_step(const Simulation *s) {
    const Clock *clock = &s->clock;
    const Case *c = s->c;
    double every = c->output.probe_every > 0 ? c->output.probe_every : c->end / (MOST_ROWS_BY_DEFAULT - 1);
    double passed = floor(clock->time / every + 1e-9);
    for (int step = (int)clock->done + 1; c->output.probes.count && step <= clock->count; step++)
        if (floor(clock_time_at(clock, step) / every + 1e-9) > passed || clock_time_at(clock, step) >= c->end)
            return step;
    return INFINITY;
}

void probes_read(Simulation *s) {
    Readings *r = &s->readings;
    size_t width = 2 + (size_t)probe_columns(s->c);
    if (r->rows - r->fetched == solver_probe_slots(s->solver)) probes_fetch(s);
    solver_probe(s->solver, r->rows - r->fetched);
    r->values = reallocate(r->values, width * (size_t)round_up(r->rows + 1, 64), sizeof(double));
    r->values[width * r->rows] = s->clock.time;
    r->values[width * r->rows++ + 1] = s->clock.steps;
}

void probes_fetch(Simulation *s) {
    Readings *r = &s->readings;
    if (r->fetched == r->rows) return;
    FieldSet probed = solver_terms(s->solver).probed;
    int probes = s->c->output.probes.count, each = field_count(probed);
    double *found = NEW(double, (r->rows - r->fetched) * probes * each), *own = found;
    solver_fetch_probes(s->solver, r->rows - r->fetched, found);
    for (; r->fetched < r->rows; r->fetched++) {
        double *row = r->values + (2 + (size_t)probe_columns(s->c)) * r->fetched + 2;
        for (int probe = 0; probe < probes; probe++, own += each) {
            FOR_FIELDS(field, case_probed(s->c)) {
                double value = field == FIELD_SPEED ? hypot(own[field_rank(probed, FIELD_U_THETA)],
                                                            own[field_rank(probed, FIELD_U_PHI)])
                                                    : own[field_rank(probed, field)];
                *row++ = field_at_rest(&s->setup, field) + field_unit(&s->setup, field) * value;
            }
        }
    }
    free(found);
}
