// The moments' walk over a band, with vectors along phi. It goes down one tile at a time, and keeps the cells
// of the last six rings in a window that fits the core's own cache. Each cell and face is worked out once.

// The filter takes LANES rings at once.
#define BAND_STEP LANES
#define TALLEST_BAND 64

// A row of the window has a block of neighbours on each side.
#define ROW (TILE_COLUMNS + 2 * LANES)
#define SLOT (CELL_FIELDS * ROW)
#define FACE_BLOCK (FLUXES * LANES)

typedef struct {
    int from, width;         // in columns
    __global real *slots[6]; // at the tile's first column; the last is the newest ring
    __global real *faces;    // north of the next ring
} Tile;

// Cells that wrap around a ring which does not fill whole blocks.
SELDOM void keep_wrapped_cells(Stage s, int ring, int column, __global real *at) {
    LaneArray values[VALUES], bottom = {0};
    for (int lane = 0; lane < LANES; lane++) {
        int own = wrapped_column(column + lane, s.shape.n_phi);
        for (int v = 0; v < VALUES; v++) values[v].one[lane] = s.in[cell_at(s.shape, ring, own) + v * LANES];
        if (TOPOGRAPHY) bottom.one[lane] = s.forces[plane_at(s.shape, PLANE_BOTTOM, ring, own)];
    }
    lanes g[VALUES];
    UNROLL for (int v = 0; v < VALUES; v++) g[v] = values[v].all;
    keep_cell(cell_of(g, bottom.all, s.damping), at, ROW);
}

// The blocks on both sides of the tile, and its last one if the ring ends within it.
INLINE void keep_neighbours(Stage s, Tile *tile, int ring) {
    int n_phi = s.shape.n_phi;
    UNROLL for (int side = 0; side < 2; side++) {
        int at = side ? tile->width : -LANES, column = tile->from + at;
        if ((uint)n_phi % LANES != 0 && (column < 0 || column + LANES > n_phi))
            keep_wrapped_cells(s, ring, column, tile->slots[5] + at);
        else
            keep_cell(cell_in_state(s, ring,
                                    column < 0        ? column + n_phi
                                    : column == n_phi ? 0
                                                      : column),
                      tile->slots[5] + at, ROW);
    }
    if (tile->from + tile->width > n_phi)
        keep_wrapped_cells(s, ring, tile->from + tile->width - LANES, tile->slots[5] + tile->width - LANES);
}

// Moves the window on to a ring.
INLINE void take_ring(Stage s, Tile *tile, int ring, bool with_neighbours) {
    __global real *oldest = tile->slots[0];
    UNROLL for (int k = 0; k < 5; k++) tile->slots[k] = tile->slots[k + 1];
    tile->slots[5] = oldest;
    __global const real *cells = s.in + cell_at(s.shape, ring, tile->from);
    for (size_t at = 0; at < tile->width; at += LANES, cells += BLOCK_VALUES) {
        lanes g[VALUES];
        UNROLL for (int v = 0; v < VALUES; v++) g[v] = LOAD(cells + v * LANES);
        keep_cell(cell_of(g, bottom_at(s.forces + at, s.shape, ring, tile->from), s.damping), oldest + at,
                  ROW);
    }
    if (with_neighbours) keep_neighbours(s, tile, ring);
}

INLINE void prefetch_site(__global const real *site) {
    UNROLL for (int at = 0; at < BLOCK_VALUES; at += 64 / sizeof(real)) PREFETCH(site + at);
}

// The faces in the middle of the window.
INLINE void theta_faces(Stage s, const Tile *tile, int face, __global real *faces) {
    FacePlace place = theta_face_at(s, face);
    __global const real *next = s.in + cell_at(s.shape, face + GHOSTS, tile->from);
    for (size_t at = 0; at < tile->width; at += LANES, faces += FACE_BLOCK) {
        Stencil c = {.row = ROW};
        UNROLL for (int k = 0; k < 6; k++) c.cells[k] = tile->slots[k] + at;
        lanes flux[FLUXES];
        prefetch_site(next + at * VALUES);
        face_fluxes(flux, c, place);
        UNROLL for (int f = 0; f < FLUXES; f++) STORE(faces + f * LANES, flux[f]);
    }
}

// The faces east of the cells, and the one before them, in a row for each flux.
INLINE void phi_faces(Stage s, const Tile *tile, int ring, __global real *faces) {
    __global const real *start = s.start + cell_at(s.shape, ring, tile->from);
    __global const real *out = s.out + cell_at(s.shape, ring, tile->from);
    for (long at = -1; at < tile->width; at = (at + LANES) & -LANES) {
        Stencil c = {.row = ROW};
        UNROLL for (int k = 0; k < 6; k++) c.cells[k] = tile->slots[2] + at + k - 2;
        lanes flux[FLUXES];
        prefetch_site(start + at * VALUES);
        prefetch_site(out + at * VALUES);
        face_fluxes(flux, c, phi_face());
        UNROLL for (int f = 0; f < FLUXES; f++) STORE_UNALIGNED(faces + f * ROW + at, flux[f]);
    }
}

INLINE void update_ring(Stage s, const Tile *tile, int ring, __global const real *north,
                        __global const real *south, __global const real *east) {
    bool filtered = is_filtered(s.shape, ring);
    for (size_t at = 0; at < tile->width; at += LANES, north += FACE_BLOCK, south += FACE_BLOCK) {
        lanes down[FLUXES], along[FLUXES], t[VALUES];
        UNROLL for (int f = 0; f < FLUXES; f++) {
            down[f] = LOAD(north + f * LANES) - LOAD(south + f * LANES);
            along[f] = LOAD_UNALIGNED(east + f * ROW + at - 1) - LOAD(east + f * ROW + at);
        }
        int column = (tile->from + at) & -LANES;
        tendency_of(t, kept_cell(tile->slots[2] + at, ROW), down, along, s, ring, column);
        filtered ? defer_site(t, s, ring, column) : finish_site(t, s, ring, column);
    }
}

// A work-item's own memory.
typedef struct {
    __global real *window, *theta_faces, *phi_faces;
    __global real *poles; // three rings of faces: at the north pole, at the south pole, and room to find them
    __global lanes *queue;
} Scratch;

INLINE void add_to_pole(Stage s, const Tile *tile, int face, __global const real *faces,
                        __global real *shares, bool adds) {
    real weight = closure_weight(s.rings, s.shape, face);
    shares += tile->from * FLUXES;
    for (int at = 0; at < tile->width * FLUXES; at += LANES)
        STORE(shares + at, MAD(weight, LOAD(faces + at), adds ? LOAD(shares + at) : (lanes)0));
}

// Goes through the faces `first` to `last`. It updates the rings between them, or else sums them for a pole.
static __attribute__((noinline)) void sweep_faces(Stage s, Scratch scratch, int columns, int first, int last,
                                                  bool for_pole) {
    int ring_of_faces = s.shape.pitch * FLUXES;
    for (int from = 0; from < s.shape.pitch; from += columns) {
        Tile tile = {from, min(columns, s.shape.pitch - from)};
        UNROLL for (int k = 0; k < 6; k++) tile.slots[k] = scratch.window + k * SLOT + LANES;
        __global real *north = 0;
        for (int face = first - 5; face <= last; face++) {
            take_ring(s, &tile, face + 2, !for_pole && face + 2 >= first && face + 2 < last);
            if (face < first) continue;
            __global real *south = scratch.theta_faces + (face & 1) * TILE_COLUMNS * FLUXES;
            if (is_pole(s.shape, face))
                south = scratch.poles + (face == last) * ring_of_faces + from * FLUXES;
            else
                theta_faces(s, &tile, face, south);
            if (for_pole) {
                add_to_pole(s, &tile, face, south, scratch.poles + 2 * ring_of_faces, face > first);
            } else if (face > first) {
                phi_faces(s, &tile, face - 1, scratch.phi_faces);
                update_ring(s, &tile, face - 1, north, south, scratch.phi_faces);
            }
            north = south;
        }
    }
}

#if FILTER
// One value of up to LANES rings, which go into the lanes in the order of their distance from the pole.
INLINE void filter_value(Stage s, __global lanes *queue, int first, int end, int value, const Plan *plan,
                         FILTER_PARAMETERS) {
    __global real *rings[LANES];
    int own = (uint)rings_from_pole(s.shape, first) % LANES;
    uint used = 0;
    UNROLL for (int lane = 0; lane < LANES; lane++) {
        int ring = first + (2 * (s.shape.first_ring + first) < s.shape.n_theta ? lane - own : own - lane);
        used |= (uint)(ring >= first && ring < end) << lane;
        rings[lane] = s.spare + cell_at(s.shape, used >> lane ? ring : first, 0) + value * LANES;
    }
    for (size_t column = 0; column < s.shape.pitch; column += LANES) {
        lanes v[LANES];
        UNROLL for (int lane = 0; lane < LANES; lane++) v[lane] = LOAD(rings[lane] + column * VALUES);
        transpose(v);
        UNROLL for (int i = 0; i < LANES; i++) queue[column + i] = v[i];
    }
    filter_group(queue, s.shape.n_phi, plan, partners, ring_factors(factors, s.shape, first));
    for (size_t column = 0; column < s.shape.pitch; column += LANES) {
        lanes v[LANES];
        UNROLL for (int i = 0; i < LANES; i++) v[i] = queue[column + i];
        transpose(v);
        UNROLL for (int lane = 0; lane < LANES; lane++) if (used >> lane & 1)
            STORE(rings[lane] + column * VALUES, v[lane]);
    }
}

// Whether the next ring belongs to the same group of LANES filtered rings.
INLINE bool joins_group(Shape shape, int ring) {
    int here = rings_from_pole(shape, ring), before = rings_from_pole(shape, ring - 1);
    bool crosses_equator =
        2 * (shape.first_ring + ring) >= shape.n_theta && 2 * (shape.first_ring + ring - 1) < shape.n_theta;
    return is_filtered(shape, ring) && here / LANES == before / LANES && !crosses_equator;
}

static __attribute__((noinline)) void filter_band(Stage s, __global lanes *queue, int first, int end,
                                                  FILTER_PARAMETERS) {
    Plan plan = plan_of(twiddles, s.shape.fft_length);
    for (int next; first < end; first = next) {
        next = first + 1;
        if (!is_filtered(s.shape, first)) continue;
        while (next < end && joins_group(s.shape, next)) next++;
        ROLLED for (int value = 0; value < VALUES; value++)
            filter_value(s, queue, first, next, value, &plan, twiddles, partners, factors);
        for (int ring = first; ring < next; ring++)
            for (int column = 0; column < s.shape.n_phi; column += LANES)
                finish_deferred_site(s, ring, column & -LANES);
    }
}
#endif

INLINE void sweep_band(Stage s, Walk walk, int first, int end, FILTER_PARAMETERS) {
    int ring_of_faces = s.shape.pitch * FLUXES, columns = walk.tile * LANES;
    Scratch scratch = {walk.memory};
    scratch.theta_faces = scratch.window + 6 * SLOT;
    scratch.phi_faces = scratch.theta_faces + 2 * TILE_COLUMNS * FLUXES + LANES;
    scratch.poles = scratch.phi_faces + FLUXES * ROW;
    scratch.queue = (__global lanes *)(scratch.poles + 3 * ring_of_faces);
    for (int side = 0; side < 2; side++) {
        if (!is_pole(s.shape, side ? end : first)) continue;
        int nearest = side ? end - 2 : first + 1;
        sweep_faces(s, scratch, columns, nearest, nearest + 1, true);
        close_pole(scratch.poles + side * ring_of_faces, scratch.poles + 2 * ring_of_faces, s.shape.n_phi);
    }
    sweep_faces(s, scratch, columns, first, end, false);
#if FILTER
    filter_band(s, scratch.queue, first, end, twiddles, partners, factors);
#endif
}
