// The ghost rings between slabs, on this device or another rank's.
#include "base/team.h"
#include "solver/internal.h"

static size_t halo_bytes(const Solver *s) {
    return (size_t)state_bytes(&s->setup->method, s->setup->grid, GHOST_RINGS);
}

void halo_prepare(Solver *s, Slab *slab) {
    for (int side = NORTH; side <= SOUTH; side++) {
        Edge *edge = &slab->edges[side];
        bool is_end =
            side == NORTH ? slab->shape.first_ring == 0 : band_end(slab_band(slab)) == slab->shape.n_theta;
        edge->open = !is_end || (s->variant.loop && slab->shape.rings < slab->shape.n_theta);
        edge->remote = edge->open && team_size() > 1 &&
                       slab == (side == NORTH ? s->slabs : s->slabs + s->slab_count - 1);
        if (edge->open) edge->outgoing = buffer_blank(s->device, halo_bytes(s));
        if (!edge->remote) continue;
        edge->incoming = buffer_blank(s->device, halo_bytes(s));
        edge->sent = pinned_new(s->device, halo_bytes(s));
        edge->received = pinned_new(s->device, halo_bytes(s));
    }
}

static void pack(const Solver *s, const Slab *slab, int state, int side) {
    Band rings = {side == NORTH ? 0 : slab->shape.rings - GHOST_RINGS, GHOST_RINGS};
    launch_move_rows(s, slab, state, slab->edges[side].outgoing, rings, false);
}

static void unpack(const Solver *s, const Slab *slab, int state, int side, const Buffer *rows) {
    launch_move_rows(s, slab, state, rows,
                     (Band){side == NORTH ? -GHOST_RINGS : slab->shape.rings, GHOST_RINGS}, true);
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
        buffer_read_beside(edge->outgoing, halo_bytes(s), edge->sent.bytes, MARK_HALO);
    }
}

static void receive_remote(Solver *s, int state) {
    TeamMessage messages[4];
    int count = 0;
    // Two ranks on a loop meet on both sides, so what goes north comes first, and then what goes south.
    for (int way = NORTH; way <= SOUTH; way++) {
        const Edge *to = &outer_slab(s, way)->edges[way], *from = &outer_slab(s, !way)->edges[!way];
        int step = way == NORTH ? -1 : 1;
        if (from->remote)
            messages[count++] = (TeamMessage){wrap_index(team_rank() - step, team_size()), true,
                                              from->received.bytes, halo_bytes(s)};
        if (to->remote)
            messages[count++] = (TeamMessage){wrap_index(team_rank() + step, team_size()), false,
                                              to->sent.bytes, halo_bytes(s)};
    }
    device_wait_for(s->device, MARK_HALO);
    team_exchange(messages, count);
    for (int side = NORTH; side <= SOUTH; side++) {
        Edge *edge = &outer_slab(s, side)->edges[side];
        if (!edge->remote) continue;
        buffer_write_beside(edge->incoming, halo_bytes(s), edge->received.bytes);
        unpack(s, outer_slab(s, side), state, side, edge->incoming);
    }
}

void halo_receive(Solver *s, int state) {
    FOR_SLABS(north, s) {
        if (!north->edges[SOUTH].open || north->edges[SOUTH].remote) continue;
        Slab *south = north == outer_slab(s, SOUTH) ? s->slabs : north + 1;
        pack(s, north, state, SOUTH);
        pack(s, south, state, NORTH);
        unpack(s, south, state, NORTH, north->edges[SOUTH].outgoing);
        unpack(s, north, state, SOUTH, south->edges[NORTH].outgoing);
    }
    if (team_size() > 1) receive_remote(s, state);
}
