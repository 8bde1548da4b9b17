// Between the slabs, which have all wavenumbers of some rings, and the panels, which have all rings of some
// wavenumbers. A spectrum goes through the host, and each rank exchanges one message with every other.
#include "base/team.h"
#include "plan/solves.h"
#include "solver/internal.h"

// Part of a spectrum in the host's memory, as [block][ring].
typedef struct {
    char *bytes;
    Band blocks, rings;
} Piece;

static Band widened(Band band) {
    return (Band){band.first - SOLVED_GHOSTS, band.count + 2 * SOLVED_GHOSTS};
}

static size_t row_bytes(const Solver *s) {
    return s->plan->value_bytes * 2 * MODE_BLOCK;
}

static size_t piece_bytes(const Solver *s, Piece piece) {
    return row_bytes(s) * (size_t)piece.blocks.count * (size_t)piece.rings.count;
}

static char *row_in(const Solver *s, Piece piece, int block, int ring) {
    return piece.bytes + row_bytes(s) * ((size_t)(block - piece.blocks.first) * (size_t)piece.rings.count +
                                         (size_t)(ring - piece.rings.first));
}

// What both hold of those rings.
static void copy_piece(const Solver *s, Piece to, Piece from, Band rings) {
    Band blocks = band_overlap(to.blocks, from.blocks);
    rings = band_overlap(rings, band_overlap(to.rings, from.rings));
    for (int block = blocks.first; block < band_end(blocks) && rings.count && to.bytes && from.bytes; block++)
        memcpy(row_in(s, to, block, rings.first), row_in(s, from, block, rings.first),
               row_bytes(s) * (size_t)rings.count);
}

// From all the grid's rings to some that may lie beyond the ends of a loop.
static void copy_round(const Solver *s, Piece to, Piece from) {
    int n = s->setup->grid.n_theta;
    for (int shift = -n; shift <= n; shift += n) {
        Piece shifted = {from.bytes, from.blocks, {from.rings.first + shift, from.rings.count}};
        copy_piece(s, to, shifted, (Band){shift, n});
    }
}

// The rings that a rank gives to the solve, or takes from it.
static Band rings_of_rank(const Solver *s, int rank, bool is_solved) {
    return is_solved ? solved_rings(s->plan, s->setup->bands[rank]) : s->setup->bands[rank];
}

static Piece own_rings(const Solver *s, bool is_solved) {
    return (Piece){
        s->by_rings, {0, mode_blocks(s->setup->grid.n_phi)}, rings_of_rank(s, team_rank(), is_solved)};
}

// This rank's wavenumbers on another's rings. The ranks' pieces follow each other.
static Piece own_modes(const Solver *s, int rank, bool is_solved) {
    Piece piece = {s->by_modes, blocks_of_rank(s->plan, team_rank())};
    for (int before = 0; before <= rank; before++) {
        piece.bytes += piece_bytes(s, piece);
        piece.rings = rings_of_rank(s, before, is_solved);
    }
    return piece;
}

void transposition_prepare(Solver *s) {
    Grid grid = s->setup->grid;
    Piece modes = {
        NULL, blocks_of_rank(s->plan, team_rank()), {0, grid.n_theta + 2 * SOLVED_GHOSTS * team_size()}};
    s->by_rings = allocate(piece_bytes(s, own_rings(s, true)), 1);
    s->by_modes = allocate(piece_bytes(s, modes) + 1, 1);
}

static void exchange(const Solver *s, bool is_solved) {
    AUTO_FREE TeamMessage *messages = NEW(TeamMessage, 2 * team_size());
    Piece rings = own_rings(s, is_solved);
    int count = 0;
    for (int rank = 0; rank < team_size(); rank++) {
        Band blocks = blocks_of_rank(s->plan, rank);
        Piece theirs = {row_in(s, rings, blocks.first, rings.rings.first), blocks, rings.rings},
              ours = own_modes(s, rank, is_solved);
        if (rank == team_rank()) {
            copy_piece(s, is_solved ? theirs : ours, is_solved ? ours : theirs, rings.rings);
            continue;
        }
        if (theirs.blocks.count)
            messages[count++] = (TeamMessage){rank, is_solved, theirs.bytes, piece_bytes(s, theirs)};
        if (ours.blocks.count)
            messages[count++] = (TeamMessage){rank, !is_solved, ours.bytes, piece_bytes(s, ours)};
    }
    team_exchange(messages, count);
}

static char *map_spectrum(Solver *s, Holding held, bool to_device) {
    return memory_map(
        s, held, 0, field_bytes(s->plan, held.field, field_part(s->plan, held.field, held.part)), to_device);
}

static void move_slabs(Solver *s, int layer, bool to_device) {
    Piece rings = own_rings(s, to_device);
    FOR_EACH(const Part, slab, s->plan->slabs) {
        Holding held = {field_named(s, "spectrum"), (int)(slab - s->plan->slabs.at), layer};
        Piece mapped = {map_spectrum(s, held, to_device), rings.blocks, widened(slab_band(slab))};
        copy_piece(s, to_device ? mapped : rings, to_device ? rings : mapped,
                   to_device ? mapped.rings : slab_band(slab));
        memory_unmap(s, held, mapped.bytes);
    }
}

// A rank may have an empty panel.
static void move_panels(Solver *s, int layer, bool to_device) {
    FOR_EACH(const Part, panel, s->plan->panels) {
        if (!panel->blocks.count) continue;
        Holding held = {field_named(s, "panel_spectrum"), (int)(panel - s->plan->panels.at), layer};
        Piece mapped = {map_spectrum(s, held, to_device), panel->blocks,
                        widened((Band){0, panel->shape.n_theta})};
        for (int rank = 0; rank < team_size(); rank++) {
            Piece modes = own_modes(s, rank, !to_device);
            to_device ? copy_piece(s, mapped, modes, modes.rings) : copy_round(s, modes, mapped);
        }
        memory_unmap(s, held, mapped.bytes);
    }
}

void spectrum_to_panels(Solver *s, int layer) {
    move_slabs(s, layer, false);
    exchange(s, false);
    move_panels(s, layer, true);
}

void spectrum_to_slabs(Solver *s, int layer) {
    move_panels(s, layer, false);
    exchange(s, true);
    move_slabs(s, layer, true);
}
