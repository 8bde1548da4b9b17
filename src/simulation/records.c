#include "simulation/records.h"

Mover mover_of(const Case *c, const Method *method) {
    size_t row = c->grid.n_phi * method_value_bytes(method);
    Terms terms = terms_of(c, method, NULL, NULL);
    return (Mover){NULL,
                   (size_t)state_bytes(method, c->grid, 1),
                   sum_planes(method, terms) * row,
                   method->tracers * row,
                   particle_bytes_per_ring(c),
                   dry_time_planes(method, terms) * row};
}

size_t record_bytes(const Mover *m) {
    return m->state_bytes + m->sums_bytes + m->remainder_bytes + m->particle_bytes;
}

Status move_records(void *mover, int state, Band rings, void *packed) {
    const Mover *m = mover;
    int which = state ? STATE_SPARE : STATE_NOW, height = record_bytes(m) > m->state_bytes ? 1 : rings.count;
    for (int i = 0; i < rings.count; i += height) {
        char *record = (char *)packed + i * record_bytes(m);
        Band part = {rings.first + i, height};
        TRY(m->to_device ? solver_write(m->solver, which, part, record)
                         : solver_read(m->solver, which, part, record));
        if (m->sums_bytes)
            TRY(solver_move_sums(m->solver, which, part.first, record + m->state_bytes, m->sums_bytes,
                                 m->to_device));
        if (m->particle_bytes)
            TRY(solver_move_particle_share(m->solver, which, part.first,
                                           record + record_bytes(m) - m->particle_bytes, m->to_device));
    }
    if (!m->remainder_bytes) return STATUS_OK;
    return solver_move_remainders(m->solver, which, rings, (char *)packed + m->state_bytes + m->sums_bytes,
                                  record_bytes(m), m->to_device);
}
