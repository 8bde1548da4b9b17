// The ghost rings between slabs, on this device or another rank's. Only the rows that a stencil reads travel.
#include "base/team.h"
#include "solver/internal.h"

#include <stdlib.h>

// The rows that the cells beyond an edge need from the rings within it: `nearest`, and on by `step`. The
// populations that move towards those cells have their upstream side here.
static int list_rows(const Solver *s, int nearest, int step, int *rows) {
    const Method *method = &s->problem.method;
    int q = method->quadrature, count = 0;
    for (int depth = 0; depth < GHOST_RINGS; depth++) {
        for (int p = 0; p < s->populations; p++) {
            int southward = 2 * (p / q) + 1 - q;
            int reach =
                southward * step < 0 ? method_upstream_cells(method) : method_downstream_cells(method);
            if (southward != 0 && depth < reach)
                rows[count++] = (nearest + depth * step + GHOST_RINGS) * s->populations + p;
        }
    }
    return count;
}

static size_t halo_bytes(const Solver *s) {
    return (size_t)s->halo_row_count * (size_t)s->problem.grid.n_phi * s->value_bytes;
}

void halo_prepare(Solver *s, Slab *slab) {
    int rings = slab->shape.rings, *rows = NEW(int, 4 * GHOST_RINGS * s->populations);
    size_t count = (size_t)list_rows(s, 0, 1, rows);
    list_rows(s, rings - 1, -1, rows + count);
    list_rows(s, -1, -1, rows + 2 * count);
    list_rows(s, rings, 1, rows + 3 * count);
    s->halo_row_count = (int)count;
    slab->halo_rows = buffer_new(s->device, 4 * count * sizeof *rows, rows);
    free(rows);

    for (int side = NORTH; side <= SOUTH; side++) {
        Edge *edge = &slab->edges[side];
        edge->open =
            side == NORTH ? slab->shape.first_ring > 0 : band_end(slab_band(slab)) < slab->shape.n_theta;
        edge->remote = edge->open && slab == (side == NORTH ? s->slabs : s->slabs + s->slab_count - 1);
        if (edge->open) edge->outgoing = buffer_blank(s->device, halo_bytes(s));
        if (!edge->remote) continue;
        edge->incoming = buffer_blank(s->device, halo_bytes(s));
        edge->sent = allocate(halo_bytes(s), 1);
        edge->received = allocate(halo_bytes(s), 1);
    }
}

static void pack(const Solver *s, const Slab *slab, int state, int side) {
    launch_move_rows(s, slab, state, slab->edges[side].outgoing, true, side * s->halo_row_count,
                     s->halo_row_count, false);
}

static void unpack(const Solver *s, const Slab *slab, int state, int side, const Buffer *rows) {
    launch_move_rows(s, slab, state, rows, true, (2 + side) * s->halo_row_count, s->halo_row_count, true);
}

static Slab *outer_slab(const Solver *s, int side) {
    return side == NORTH ? s->slabs : s->slabs + s->slab_count - 1;
}

void halo_send(Solver *s, int state) {
    if (team_size() == 1) return;
    for (int side = NORTH; side <= SOUTH; side++) {
        Edge *edge = &outer_slab(s, side)->edges[side];
        if (!edge->remote) continue;
        pack(s, outer_slab(s, side), state, side);
        buffer_start_read(edge->outgoing, halo_bytes(s), edge->sent);
    }
    device_mark(s->device, MARK_HALO);
}

static void receive_remote(Solver *s, int state) {
    TeamMessage messages[4];
    int count = 0;
    for (int side = NORTH; side <= SOUTH; side++) {
        Edge *edge = &outer_slab(s, side)->edges[side];
        int rank = team_rank() + (side == NORTH ? -1 : 1);
        if (!edge->remote) continue;
        messages[count++] = (TeamMessage){rank, true, edge->received, halo_bytes(s)};
        messages[count++] = (TeamMessage){rank, false, edge->sent, halo_bytes(s)};
    }
    device_wait_for(s->device, MARK_HALO);
    team_exchange(messages, count);
    for (int side = NORTH; side <= SOUTH; side++) {
        Edge *edge = &outer_slab(s, side)->edges[side];
        if (!edge->remote) continue;
        buffer_start_write(edge->incoming, halo_bytes(s), edge->received);
        unpack(s, outer_slab(s, side), state, side, edge->incoming);
    }
}

void halo_receive(Solver *s, int state) {
    for (Slab *north = s->slabs, *south = north + 1; south < s->slabs + s->slab_count; north++, south++) {
        pack(s, north, state, SOUTH);
        pack(s, south, state, NORTH);
        unpack(s, south, state, NORTH, north->edges[SOUTH].outgoing);
        unpack(s, north, state, SOUTH, south->edges[NORTH].outgoing);
    }
    if (team_size() > 1) receive_remote(s, state);
}
