// The ghost rings between slabs, on this device or another rank's.
#include "base/team.h"
#include "solver/internal.h"

static const char *const OUTGOING[] = {"to_north", "to_south"}, *const INCOMING[] = {"from_north",
                                                                                     "from_south"};

static int outer_slab(const Solver *s, int side) {
    return side == NORTH ? 0 : s->plan->slabs.count - 1;
}

// Whether a slab lies beyond the edge.
static bool edge_is_open(const Solver *s, int slab, int side) {
    Band band = slab_band(&s->plan->slabs.at[slab]);
    bool is_end = side == NORTH ? band.first == 0 : band_end(band) == s->plan->grid.n_theta;
    return !is_end || (surface_is_loop(s->plan->grid.surface) && plan_has_halos(s->plan));
}

bool edge_is_remote(const Solver *s, int slab, int side) {
    return s->plan->ranks > 1 && slab == outer_slab(s, side) && edge_is_open(s, slab, side);
}

void halo_prepare(Solver *s) {
    for (int side = NORTH; side <= SOUTH; side++) {
        if (!edge_is_remote(s, outer_slab(s, side), side)) continue;
        size_t size = buffer_size(buffer_of(s, field_named(s, INCOMING[side]), 0));
        s->sent[side] = pinned_new(s->device, size);
        s->received[side] = pinned_new(s->device, size);
    }
}

static size_t halo_bytes(const Solver *s, const Field *f) {
    return f->values * f->layers * GHOST_RINGS * s->plan->grid.n_phi * s->plan->value_bytes;
}

static void move_rows(const Solver *s, const Field *f, int slab, int side, const Buffer *packed,
                      bool is_ghost) {
    Kernel *k = s->move_rows;
    const Part *part = &s->plan->slabs.at[slab];
    int edge = side == NORTH ? 0 : part->shape.rings;
    kernel_begin(k);
    kernel_buffer(k, buffer_of(s, f, slab));
    kernel_buffer(k, packed);
    kernel_value(k, &part->shape, sizeof(Shape));
    kernel_int(k, f->storage == AS_STATE ? -1 : f->first_plane);
    kernel_int(k, (int)f->values);
    kernel_int(k, is_ghost == (side == NORTH) ? edge - GHOST_RINGS : edge);
    kernel_int(k, is_ghost);
    give_apart(s, k, f, slab);
    Room room = {s->plan, part, kernel_most_items(k)};
    kernel_launch(k, (Extent){GHOST_RINGS * (int)f->values, 1},
                  (Extent){group_width(&room, part->shape.n_phi), 1}, f->layers);
}

// Returns the buffer that has the edge.
static Buffer *pack(const Solver *s, const Field *f, int slab, int side) {
    Buffer *packed = buffer_of(s, field_named(s, OUTGOING[side]), slab);
    move_rows(s, f, slab, side, packed, false);
    return packed;
}

void halo_send(Solver *s, const Field *f) {
    for (int side = NORTH; side <= SOUTH; side++)
        if (edge_is_remote(s, outer_slab(s, side), side))
            buffer_read_beside(pack(s, f, outer_slab(s, side), side), halo_bytes(s, f), s->sent[side].bytes,
                               MARK_HALO);
}

static void receive_remote(Solver *s, const Field *f) {
    TeamMessage messages[4];
    int count = 0;
    // Two ranks on a loop meet on both sides, so what goes north comes first, and then what goes south.
    for (int way = NORTH; way <= SOUTH; way++) {
        int step = way == NORTH ? -1 : 1;
        if (s->received[!way].bytes)
            messages[count++] = (TeamMessage){wrap_index(team_rank() - step, team_size()), true,
                                              s->received[!way].bytes, halo_bytes(s, f)};
        if (s->sent[way].bytes)
            messages[count++] = (TeamMessage){wrap_index(team_rank() + step, team_size()), false,
                                              s->sent[way].bytes, halo_bytes(s, f)};
    }
    device_wait_for(s->device, MARK_HALO);
    team_exchange(messages, count);
    for (int side = NORTH; side <= SOUTH; side++) {
        if (!s->received[side].bytes) continue;
        Buffer *incoming = buffer_of(s, field_named(s, INCOMING[side]), 0);
        buffer_write_beside(incoming, halo_bytes(s, f), s->received[side].bytes);
        move_rows(s, f, outer_slab(s, side), side, incoming, true);
    }
}

void halo_receive(Solver *s, const Field *f) {
    for (int north = 0; north < s->plan->slabs.count; north++) {
        if (!edge_is_open(s, north, SOUTH) || edge_is_remote(s, north, SOUTH)) continue;
        int south = (north + 1) % s->plan->slabs.count;
        move_rows(s, f, south, NORTH, pack(s, f, north, SOUTH), true);
        move_rows(s, f, north, SOUTH, pack(s, f, south, NORTH), true);
    }
    if (s->plan->ranks > 1) receive_remote(s, f);
}
