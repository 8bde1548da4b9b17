#include "simulation/extremes.h"

#include "base/team.h"

#include <stdlib.h>

FieldSet extremes_fields(const Simulation *s) {
    const Case *c = s->c;
    bool has_begun =
        s->clock.time >= c->output.extremes_from || times_agree(s->clock.time, c->output.extremes_from);
    if (!case_has_extremes(c) || !(has_begun || c->output.arrival.field >= 0)) return 0;
    FieldSet own = has_begun ? c->output.extremes : 0;
    return (has_begun ? fields_with_depth(&s->setup.method, own) : 0) | own << (unsigned)FIELD_VARIANCE |
           (c->output.arrival.field >= 0 ? field_bit(FIELD_ARRIVAL) : 0);
}

// `sums` has the planes of one ring.
static void convert_row(const Simulation *s, const void *sums, int field, int ring, double *row) {
    const Setup *setup = &s->setup;
    Terms terms = solver_terms(s->solver);
    int own = field % FIELD_VARIANCE, source = field_in(terms.tracked, own) ? own : FIELD_SURFACE;
    int plane = mean_planes(&setup->method, terms) +
                (field == FIELD_ARRIVAL ? EXTREME_PLANES * field_count(terms.tracked) + ARRIVAL_TIME
                                        : EXTREME_PLANES * field_rank(terms.tracked, source) +
                                              (field < FIELD_VARIANCE ? EXTREME_MOST : EXTREME_LEAST));
    for (int i = 0; i < setup->grid.n_phi; i++) {
        double value =
            value_get(sums, (size_t)plane * setup->grid.n_phi + i, method_value_bytes(&setup->method));
        bool has_none =
            value == (field < FIELD_VARIANCE ? -INFINITY : INFINITY); // it was never wet, or never reached
        row[i] = has_none                 ? NAN
                 : field == FIELD_ARRIVAL ? value * setup->units.time
                                          : sampled_value(setup, own, source, value, ring, i);
    }
}

Status extremes_read(const Simulation *s, Planes *extremes) {
    const Setup *setup = &s->setup;
    FieldSet all = extremes_fields(s);
    *extremes = planes_new(setup->grid, setup->band, field_count(all));
    void *sums = NEW(double, sum_planes(&setup->method, solver_terms(s->solver)) * setup->grid.n_phi);
    Status status = STATUS_OK;
    for (int ring = setup->band.first; ring < band_end(setup->band) && status == STATUS_OK; ring++) {
        status = solver_move_sums(s->solver, STATE_NOW, ring, sums, SIZE_MAX, false);
        FOR_FIELDS(field, all)
            convert_row(s, sums, field, ring, planes_row(extremes, field_rank(all, field), ring));
    }
    free(sums);
    return team_agree(status);
}
