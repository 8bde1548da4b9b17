// The moments' walk over a band, with vectors along phi. It goes down one tile at a time, and keeps the cells
// of the last six rings in a window that fits the core's own cache. Each cell and face is worked out once.
#include "templates/cpu/walk.cl"
#if SKIPS_LAND
#include "templates/moments/cpu_land.cl"
#endif
#if COASTS && FILTER
#include "templates/moments/cpu_coasts.cl"
#endif

// A row of the window has a block of neighbours on each side.
#define ROW (TILE_COLUMNS + 2 * LANES)
#define SLOT (CELL_FIELDS * ROW)

typedef struct {
    int from, width;         // in columns
    __global real *slots[6]; // at the tile's first column; the third holds the ring that is being updated
    __global real *north, *south; // that ring's faces
    __global real *poles; // the faces at the north pole, and a ring of faces further on at the south pole
} Tile;

INLINE void prefetch_block(__global const real *block) {
    UNROLL for (int i = 0; i < BLOCK_VALUES; i += 64 / sizeof(real)) PREFETCH(block + i);
}

INLINE void prefetch_site(__global const real *state, Shape shape, const Tile *tile, int ring, size_t at) {
    prefetch_block(state + cell_at(shape, ring, tile->from) + at * VALUES);
}

// What the cells take beside the stage's register.
INLINE void prefetch_cells(Stage s, int ring, int column) {
    if (TOPOGRAPHY) PREFETCH(in_plane(s, PLANE_BOTTOM, ring, column));
#if STRESS
    prefetch_block(s.stress + cell_at(s.shape, ring, 0) + column * VALUES);
#endif
#if LAYERS
    PREFETCH(in_plane(s, PLANE_HEAD, ring, column));
    UNROLL for (int k = 0; k < FACE_SPEEDS; k++) PREFETCH(s.face_speeds + plane_at(s.shape, k, ring, column));
#endif
#if SOLVES_IN_WALK
    UNROLL for (int plane = 0; plane < (VELOCITY_PLANES ? SOLVED_PLANES : 1); plane++)
        PREFETCH(s.solved + solved_at(s.shape, plane, ring + (VELOCITY_PLANES ? 0 : GHOST_RINGS), column));
#endif
}

// The third register that the second stage of a long step writes.
INLINE void prefetch_later(Stage s, const Tile *tile, int ring, size_t at) {
#if LONG_STEPS
    prefetch_site(s.later, s.shape, tile, ring, at);
#endif
}

// Cells that wrap around a ring which does not fill whole blocks.
SELDOM void keep_wrapped_cells(Stage s, int ring, int column, __global real *at) {
    LaneArray fields[CELL_FIELDS];
    for (int lane = 0, known = -1; lane < LANES; lane++) {
        int own = wrapped_column(column + lane, s.shape.n_phi), block = own / LANES * LANES;
        if (block != known) {
            Cell cell = cell_in_state(s, ring, known = block);
            FOR_KEPT(i) fields[KEPT(i)].all = cell.field[i];
        }
        for (int i = 0; i < CELL_FIELDS; i++) at[i * ROW + lane] = fields[i].one[own - block];
    }
}

// The blocks on both sides of the tile, and its last one if the ring ends within it.
INLINE void keep_neighbours(Stage s, const Tile *tile, int ring, __global real *slot) {
    int n_phi = s.shape.n_phi;
    UNROLL for (int side = 0; side < 2; side++) {
        int at = side ? tile->width : -LANES, column = tile->from + at;
        int wrapped = column < 0 ? s.shape.pitch - LANES : column == s.shape.pitch ? 0 : column;
        prefetch_block(s.in + cell_at(s.shape, ring + 1, wrapped));
        prefetch_cells(s, ring + 1, wrapped);
        if ((uint)n_phi % LANES != 0 && (column < 0 || column + LANES > n_phi))
            keep_wrapped_cells(s, ring, column, slot + at);
        else
            keep_cell(cell_in_state(s, ring, wrapped), slot + at, ROW);
    }
    if (tile->from + tile->width > n_phi)
        keep_wrapped_cells(s, ring, tile->from + tile->width - LANES, slot + tile->width - LANES);
}

INLINE void keep_site(Stage s, const Tile *tile, int ring, size_t at, __global real *slot) {
    keep_cell(cell_in_state(moved_east(s, at), ring, tile->from), slot + at, ROW);
}

// The ring that enters the window once `ring` is updated. After the slab's last there is none, and any will
// do.
INLINE int entering_after(Stage s, int ring) {
    return min(ring + GHOST_RINGS + 1, s.shape.rings + GHOST_RINGS - 1);
}

INLINE Stencil stencil_down(const Tile *tile, size_t at) {
    Stencil c = {.row = ROW};
    UNROLL for (int k = 0; k < 6; k++) c.cells[k] = tile->slots[k] + at;
    return c;
}

// Of the faces east of the cells if `own` is 2, and west of them if it is 3.
INLINE Stencil stencil_along(const Tile *tile, size_t at, int own) {
    Stencil c = {.row = ROW, .own = own};
    UNROLL for (int k = 0; k < 6; k++) c.cells[k] = tile->slots[2] + at;
    return c;
}

// `west` holds the face before the site in its last lane, and moves on.
INLINE void update_site(Stage s, const Tile *tile, int ring, size_t at, const lanes *south, const lanes *east,
                        lanes *west, RingTerms terms, bool filtered) {
    lanes t[VALUES];
    Faces faces;
    UNROLL for (int f = 0; f < FLUXES; f++) {
        faces.north[f] = LOAD(tile->north + at * FLUXES + f * LANES), faces.south[f] = south[f];
        faces.west[f] = SHIFT_IN_1(west[f], east[f]), faces.east[f] = west[f] = east[f];
    }
    faces.pole = 0;
    if (!s.is_in_open_water && needs_pole(s.shape, ring))
        faces.pole = LOAD(tile->poles + (!is_northern(s.shape, ring) * s.shape.pitch + at) * FLUXES +
                          FALLEN_FLAG * LANES);
    s = moved_east(s, at);
    Cell cell = kept_cell(tile->slots[2] + at, ROW);
#if COASTS
    if (!filtered && !s.is_in_open_water && stays_empty(cell, &faces, s, ring, tile->from)) return;
#endif
    tendency_of(t, cell, &faces, s, terms, ring, tile->from);
    filtered ? defer_site(t, cell, s, ring, tile->from) : finish_cell(cell, t, s, ring, tile->from);
}

// The fluxes of a face in open water. The roughness that this returns is above 1 at a shock or a coast.
INLINE lanes face_in_open_water(lanes *flux, Stencil c, FacePlace place) {
#if COASTS
    UNROLL for (int f = VALUES; f < FLUXES; f++) flux[f] = 0;
    lanes rough = smooth_face(flux, c, place);
    return falls_back(flux[EXCESS], c, place) ? (lanes)2 : rough;
#else
    return smooth_face(flux, c, place);
#endif
}

INLINE bool follows_coast(const Tile *tile, size_t at) {
    return COASTS && ANY(LOAD(tile->north + at * FLUXES + FALLEN_FLAG * LANES) != 0);
}

// The fast loop. For each site it finds the south and the east faces, updates the site, and puts the cells of
// the entering ring in the window; but not those of a long step, which would crowd its registers. It stops at
// the first shock or coast, and returns the column that it got to.
INLINE size_t update_smooth(Stage s, const Tile *tile, int ring, size_t at) {
    s.is_in_open_water = s.leaves_local_terms = true;
    FacePlace place = theta_face_at(s, ring + 1);
    RingTerms terms = ring_terms(s, ring);
    bool filtered = is_filtered(s, ring);
    lanes south[FLUXES], east[FLUXES], west[FLUXES];
    if (follows_coast(tile, at)) return at;
    if (RARELY(ANY(face_in_open_water(west, stencil_along(tile, at, 3), phi_face(s, ring)) > 1))) return at;
    UNROLL for (int f = 0; f < FLUXES; f++) west[f] = west[f].s0;
    for (; at < tile->width && !follows_coast(tile, at); at += LANES) {
        prefetch_site(s.in, s.shape, tile, ring + 5, at);
        lanes rough = face_in_open_water(south, stencil_down(tile, at), place);
        UNROLL for (int f = 0; f < FLUXES; f++) STORE(tile->south + at * FLUXES + f * LANES, south[f]);
        prefetch_site(s.start, s.shape, tile, ring + 1, at);
        rough = larger(rough, face_in_open_water(east, stencil_along(tile, at, 2), phi_face(s, ring)));
        if (RARELY(ANY(rough > 1))) break;
        if (!LONG_STEPS) keep_site(s, tile, entering_after(s, ring), at, tile->slots[0]);
        prefetch_site(s.out, s.shape, tile, ring + 1, at);
        prefetch_cells(moved_east(s, at), ring + 5, tile->from);
        prefetch_later(s, tile, ring + 1, at);
        update_site(s, tile, ring, at, south, east, west, terms, filtered);
    }
    return at;
}

// The functions from here to keep_ring() serve any scheme and any flow, from the column `at` of a tile on.
// This one finds the faces south of the ring.
APART void find_south(Stage s, Tile tile, int ring, size_t at) {
    FacePlace place = theta_face_at(s, ring + 1);
    for (; at < tile.width; at += LANES) {
        if (WALLS && has_wall_closure(s.shape, ring + 1)) place = any_theta_face(s, ring + 1, tile.from + at);
        lanes flux[FLUXES];
        face_fluxes(flux, stencil_down(&tile, at), place);
        UNROLL for (int f = 0; f < FLUXES; f++) STORE(tile.south + at * FLUXES + f * LANES, flux[f]);
    }
}

// Its roots and divisions wait on each other. In a loop of their own, those of several sites overlap.
APART void rub_sites(Stage s, Tile tile, int ring) {
#if FRICTION
    for (int column = tile.from; column < tile.from + tile.width; column += LANES) {
        lanes g[VALUES];
        load_site(g, s.out, s.shape, ring, column);
        apply_friction(g, flow_of(g, bottom_at(s, ring, column), 1, 1), s, ring, column);
        store_site(g, s.out, s.shape, ring, column);
    }
#endif
}

APART void update_any(Stage s, Tile tile, int ring, size_t at) {
    s.leaves_local_terms = true;
    lanes south[FLUXES], east[FLUXES], west[FLUXES];
    face_fluxes(west, stencil_along(&tile, at, 3), phi_face(s, ring));
    UNROLL for (int f = 0; f < FLUXES; f++) west[f] = west[f].s0;
    for (; at < tile.width; at += LANES) {
        prefetch_site(s.start, s.shape, &tile, ring + 1, at);
        prefetch_site(s.out, s.shape, &tile, ring + 1, at);
        face_fluxes(east, stencil_along(&tile, at, 2), phi_face(s, ring));
        UNROLL for (int f = 0; f < FLUXES; f++) south[f] = LOAD(tile.south + at * FLUXES + f * LANES);
        update_site(s, &tile, ring, at, south, east, west, ring_terms(s, ring), is_filtered(s, ring));
    }
}

// Puts a ring's cells in the place of the oldest.
APART void keep_ring(Stage s, Tile tile, int ring, size_t at) {
    for (; at < tile.width; at += LANES) {
        prefetch_site(s.in, s.shape, &tile, ring + 1, at);
        prefetch_cells(moved_east(s, at), ring + 1, tile.from);
        keep_site(s, &tile, ring, at, tile.slots[0]);
    }
}

// A work-item's own memory.
typedef struct {
    __global real *window, *theta_faces;
    __global real *poles; // three rings of faces: at the north pole, at the south pole, and room to find them
    __global lanes *queue;
} SweepMemory;

INLINE void add_to_pole(Stage s, const Tile *tile, int face, __global real *shares, bool adds) {
    real weight = closure_weight(s.rings, s.shape, face);
    shares += tile->from * FLUXES;
    for (int at = 0; at < tile->width * FLUXES; at += LANES)
        STORE(shares + at, MAD(weight, LOAD(tile->south + at), adds ? LOAD(shares + at) : (lanes)0));
}

INLINE void move_window(Tile *tile) {
    __global real *oldest = tile->slots[0];
    UNROLL for (int k = 0; k < 5; k++) tile->slots[k] = tile->slots[k + 1];
    tile->slots[5] = oldest;
    tile->north = tile->south;
}

// Where a tile's fluxes through a face go. Those through a pole are there already.
INLINE __global real *room_for_face(Stage s, SweepMemory memory, const Tile *tile, int face) {
    if (!is_pole(s.shape, face)) return memory.theta_faces + (face & 1) * TILE_COLUMNS * FLUXES;
    return tile->poles + (face != end_face(s.shape, false)) * s.shape.pitch * FLUXES;
}

INLINE Tile tile_at(Stage s, SweepMemory memory, int from, int columns) {
    Tile tile = {from, min(columns, s.shape.pitch - from)};
    tile.poles = memory.poles + from * FLUXES;
    UNROLL for (int k = 0; k < STENCIL_CELLS; k++) tile.slots[k] = memory.window + k * SLOT + LANES;
    return tile;
}

// Gets a tile ready to update the rings from `first` to `end`. It fills the window with the six rings about
// the face north of `first`, finds that face, and takes in one more ring for the face to the south.
APART Tile primed(Stage s, SweepMemory memory, Tile tile, int first, int end) {
    for (int ring = first - GHOST_RINGS; ring <= first + GHOST_RINGS; ring++) {
        if (ring == first + GHOST_RINGS) {
            tile.south = room_for_face(s, memory, &tile, first);
            if (!is_pole(s.shape, first)) find_south(s, tile, first - 1, 0);
        }
        keep_ring(s, tile, ring, 0);
        if (ring >= first && ring < end) keep_neighbours(s, &tile, ring, tile.slots[0]);
        move_window(&tile);
    }
    return tile;
}

// The general functions go on to the ring's end after a shock, and along a coast as far as on the last ring.
INLINE size_t end_of_stretch(const Tile *tile, size_t at) {
    if (!COASTS) return tile->width;
    do at += LANES;
    while (at < tile->width && follows_coast(tile, at));
    return at;
}

// The fast loop goes along a ring as far as it can, and the general functions do the rest.
INLINE void sweep_ring(Stage s, const Tile *tile, int ring) {
    bool at_pole = is_pole(s.shape, ring + 1);
    bool is_plain = (HYBRID || LONG_STEPS || LAYERS) && !at_pole && !needs_pole(s.shape, ring) &&
                    !has_wall_closure(s.shape, ring + 1);
    Tile part = *tile;
    part.width = 0;
    do {
        size_t done = is_plain ? update_smooth(s, tile, ring, part.width) : 0;
        part.width = is_plain && done < tile->width ? end_of_stretch(tile, done) : tile->width;
        if (done < tile->width) {
            if (!at_pole) find_south(s, part, ring, done);
            update_any(s, part, ring, done);
        }
        size_t kept = LONG_STEPS ? 0 : done;
        if (kept < tile->width) keep_ring(s, part, entering_after(s, ring), kept);
    } while (COASTS && part.width < tile->width);
    if (FRICTION && !is_filtered(s, ring)) rub_sites(s, *tile, ring);
}

// Takes a tile down the rings from `first` to `end`.

APART void sweep_tile(Stage s, SweepMemory memory, Tile unprimed, int first, int end) {
    Tile tile = primed(s, memory, unprimed, first, end);
    for (int ring = first; ring < end; ring++) {
        int entering = entering_after(s, ring);
        tile.south = room_for_face(s, memory, &tile, ring + 1);
        sweep_ring(s, &tile, ring);
        if (entering < end) keep_neighbours(s, &tile, entering, tile.slots[0]);
        move_window(&tile);
    }
}

// The flux through a pole, from the two faces next to it, of which `first` is the northern one.
INLINE void find_pole(Stage s, SweepMemory memory, int columns, int side, int first) {
    __global real *sums = memory.poles + 2 * s.shape.pitch * FLUXES;
    for (int from = 0; from < s.shape.pitch; from += columns) {
        Tile tile = primed(s, memory, tile_at(s, memory, from, columns), first, first);
        add_to_pole(s, &tile, first, sums, false);
        find_south(s, tile, first, 0);
        add_to_pole(s, &tile, first + 1, sums, true);
    }
    close_pole(memory.poles + side * s.shape.pitch * FLUXES, sums, s.shape.n_phi);
}

#if FILTER
// One value of up to LANES rings, whose lanes are those of their rows in the filter's table.
INLINE void filter_value(Stage s, __global lanes *queue, int first, int end, int value,
                         const Transform *fft) {
    __global real *rings[LANES];
    int own = (uint)filter_row(s, first) % LANES;
    uint used = 0;
    UNROLL for (int lane = 0; lane < LANES; lane++) {
        int ring = first + lane - own;
        bool is_used = ring >= first && ring < end;
#if COASTS
        is_used = is_used && !has_coast(s, ring);
#endif
        used |= (uint)is_used << lane;
        rings[lane] = s.spare + cell_at(s.shape, used >> lane ? ring : first, 0) + value * LANES;
    }
    filter_rings(s, queue, rings, VALUES, used, first, fft);
}

APART void filter_band(Stage s, __global lanes *queue, int first, int end) {
    Transform fft = transform_of(s.twiddles, s.shape.fft_length);
    for (int next; first < end; first = next) {
        next = first + 1;
        if (!is_filtered(s, first)) continue;
        while (next < end && joins_group(s, next)) next++;
        int values = CARRIER;
#if COASTS
        if (!solve_coastal(s, queue, first, next)) values = 0;
#endif
        ROLLED for (int value = 0; value < values; value++) filter_value(s, queue, first, next, value, &fft);
        for (int ring = first; ring < next; ring++)
            for (int column = 0; column < s.shape.n_phi; column += LANES) {
                Tile whole = {0};
                prefetch_site(s.start, s.shape, &whole, ring + 1, column & -LANES);
                prefetch_site(s.in, s.shape, &whole, ring + 1, column & -LANES);
                if (LONG_STEPS) prefetch_site(s.out, s.shape, &whole, ring + 1, column & -LANES);
                prefetch_cells(s, ring + 1, column & -LANES);
                prefetch_later(s, &whole, ring + 1, column & -LANES);
                finish_deferred_site(s, ring, column & -LANES);
            }
    }
}
#endif

// Sweeps the strips of a tile that water can reach.
INLINE void sweep_wet(Stage s, SweepMemory memory, Tile whole, int first, int end) {
#if SKIPS_LAND
    for (Patch next = patch_at(s, whole.from, whole.width, first, end); next.first < end;) {
        Patch patch = grown(s, &next, end);
        for (int at = 0, to; at < whole.width; at = to) {
            to = end_of_strip(patch, at);
            if (is_awake(patch, at))
                sweep_tile(s, memory, tile_at(s, memory, whole.from + at, to - at), patch.first, patch.end);
        }
    }
#else
    sweep_tile(s, memory, whole, first, end);
#endif
}

INLINE void sweep_band(Stage s, int first, int end) {
    int columns = s.work.width;
    __global real *own = OWN_MEMORY(s);
    MomentsMemory at = moments_memory(CELL_FIELDS, FLUXES, TILE_COLUMNS, LANES, s.shape.pitch);
    SweepMemory memory = {own, own + at.theta_faces, own + at.poles, (__global lanes *)(own + at.queue)};
    ROLLED for (int side = 0; side < 2; side++) {
        // With coasts, the second ring needs the pole's face too.
        int pole = end_face(s.shape, side);
        if (has_pole(s.shape, side) && abs(pole - (side ? end : first)) <= COASTS)
            find_pole(s, memory, columns, side, side ? pole - 2 : pole + 1);
    }
    for (int from = 0; from < s.shape.pitch; from += columns)
        sweep_wet(s, memory, tile_at(s, memory, from, columns), first, end);
#if FILTER
    filter_band(s, memory.queue, first, end);
#endif
}
