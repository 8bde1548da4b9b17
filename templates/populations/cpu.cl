// The populations' walk over a band, with vectors along phi. Each face is computed once: the theta faces wait
// in a buffer for the next ring, and the phi faces are shifted in from the block before. Wide rings are cut
// into tiles, so that the stencil's rings stay in the cache.
#include "templates/cpu/fft.cl"
#include "templates/cpu/walk.cl"

// The filter takes populations as lanes, in this many groups.
#define GROUPS ((VALUES + LANES - 1) / LANES)

// Blocks that are fetched ahead.
#define AHEAD 2
// Unrolled, the tendencies stay in registers, but WENO's code would outgrow the decoder's cache.
#if WENO
#define ROWS ROLLED
#else
#define ROWS UNROLL
#endif

// A work-item's own memory.
typedef struct {
    __global real *faces;   // the theta faces north of the next ring, laid out like a ring
    __global real *pole;    // the south pole's faces, and room to find a pole's
    __global real *edges;   // three blocks of wrapped columns, where n_phi does not fill whole blocks
    __global lanes *queued; // tendencies that wait for the filter: [ring][group][column]
    int queue_columns;
} FaceMemory;

// Fills the blocks before the first whole block and after the last with the columns that wrap around.
INLINE void wrap_edges(__global real *edges, __global const real *ring, int n_phi) {
    for (int i = 0; i < 3 * LANES; i++) {
        int column = i < LANES ? i - LANES : n_phi / LANES * LANES + i - LANES;
        __global const real *cell = ring + column_offset(wrapped_column(column, n_phi));
        for (int p = 0; p < VALUES; p++) edges[column_offset(i) + p * LANES] = cell[p * LANES];
    }
}

INLINE __global const real *block_of(__global const real *ring, __global const real *edges, int n_phi,
                                     int block) {
    int whole = (uint)n_phi / LANES;
    if (block >= 0 && block < whole) return ring + block * BLOCK_VALUES;
    if ((uint)n_phi % LANES == 0) return ring + (block < 0 ? whole - 1 : 0) * BLOCK_VALUES;
    return edges + (block < 0 ? 0 : 1 + block - whole) * BLOCK_VALUES;
}

// The faces east of the cells of `here`.
INLINE Face east_faces(lanes west, lanes here, lanes east, bool eastward, FaceSetting setting) {
    return phi_face(SHIFT_IN_2(west, here), SHIFT_IN_1(west, here), here, SHIFT_OUT_1(here, east),
                    SHIFT_OUT_2(here, east), SHIFT_OUT_3(here, east), eastward, setting);
}

// Adds a multiple of a ring's north faces to `faces`, or sets them.
APART void find_faces(Stage s, int face, __global real *faces, real weight, bool adds) {
    __global const real *north = s.in + cell_at(s.shape, face - 1, 0);
    ThetaFace place = theta_face_at(s, face);
    for (int at = 0; at < s.shape.pitch * VALUES; at += BLOCK_VALUES)
        ROLLED for (int p = 0; p < VALUES; p++) {
            __global real *found = faces + at + p * LANES;
            lanes value =
                MOVES_DOWN(p)
                    ? face_end(theta_face(north + at + p * LANES, s.shape, MOVES_FORWARD(p / Q), place))
                    : 0;
            STORE(found, adds ? MAD(weight, value, LOAD(found)) : weight * value);
        }
}

INLINE void find_pole_faces(Stage s, int pole, __global real *faces, __global real *shares) {
    for (int distance = 1; distance <= 2; distance++) {
        int face = face_near_pole(s.shape, pole, distance);
        find_faces(s, face, shares, closure_weight(s.rings, s.shape, face), distance > 1);
    }
    close_pole(faces, shares, s.shape.n_phi);
}

INLINE void begin_band(Stage s, FaceMemory scratch, int first, int end) {
    __global real *shares = scratch.pole + s.shape.pitch * VALUES;
    if (is_pole(s.shape, end)) find_pole_faces(s, end, scratch.pole, shares);
    if (is_pole(s.shape, first))
        find_pole_faces(s, first, scratch.faces, shares);
    else
        find_faces(s, first, scratch.faces, 1, false);
}

INLINE void queue_site(const lanes *t, __global lanes *queue, int queue_columns) {
    UNROLL for (int group = 0; group < GROUPS; group++) {
        lanes v[LANES];
        UNROLL for (int i = 0; i < LANES; i++) v[i] =
            group * LANES + i < VALUES ? t[(group * LANES + i) % VALUES] : 0;
        transpose(v);
        UNROLL for (int i = 0; i < LANES; i++) queue[group * queue_columns + i] = v[i];
    }
}

INLINE void unqueue_site(lanes *t, __global const lanes *queue, int queue_columns) {
    UNROLL for (int group = 0; group < GROUPS; group++) {
        lanes v[LANES];
        UNROLL for (int i = 0; i < LANES; i++) v[i] = queue[group * queue_columns + i];
        transpose(v);
        UNROLL for (int i = 0; i < LANES; i++) if (group * LANES + i < VALUES) t[group * LANES + i] = v[i];
    }
}

INLINE void prefetch_block(__global const real *block) {
    UNROLL for (int p = 0; p < VALUES; p++) PREFETCH(block + p * LANES);
}

// What transport needs on its way along a ring.
typedef struct {
    __global const real *site, *west, *here,
        *east; // `here` is the site, with wrapped columns if it needs them
    __global const real *next_in;
    __global real *faces;
    FaceSetting setting;
    ThetaFace south;
    real north_weight, south_weight, zonal_weight;
} Walker;

// The populations of one theta velocity. Each face is ended after the next is begun.
INLINE void transport_row(lanes *t, lanes *faces_before, Walker w, Shape shape, int a) {
    Face south[Q], east[Q];
    UNROLL for (int next = 0; next <= Q; next++) {
        int at = (a * Q + next) * LANES, b = next - 1;
        if (next < Q) {
            PREFETCH(w.next_in + at + (MOVES_FORWARD(a) ? DOWNSTREAM : UPSTREAM) * RING_STEP(shape));
            if (MOVES(a)) south[next] = theta_face(w.site + at, shape, MOVES_FORWARD(a), w.south);
        }
        lanes tendency = 0;
        if (b >= 0 && MOVES(a)) {
            lanes face = face_end(south[b]);
            tendency = theta_tendency(a, LOAD(w.faces + at - LANES), face, w.north_weight, w.south_weight);
            STORE(w.faces + at - LANES, face);
        }
        if (next < Q && MOVES(next))
            east[next] = east_faces(LOAD(w.west + at), LOAD(w.here + at), LOAD(w.east + at),
                                    MOVES_FORWARD(next), w.setting);
        if (b >= 0 && MOVES(b)) {
            lanes face = face_end(east[b]);
            tendency = add_phi_tendency(tendency, b, SHIFT_IN_1(faces_before[b], face), face, w.zonal_weight);
            faces_before[b] = face;
        }
        if (b >= 0) t[b] = tendency;
    }
}

// Only the last lane of the faces before a tile is used, and it needs nothing further west.
INLINE void begin_tile(lanes *faces_before, Walker w) {
    ROLLED for (int a = 0; a < Q; a++) {
        UNROLL for (int b = 0; b < Q; b++) {
            int p = a * Q + b;
            if (MOVES(b))
                faces_before[p] = face_end(east_faces(0, LOAD(w.west + p * LANES), LOAD(w.here + p * LANES),
                                                      MOVES_FORWARD(b), w.setting));
        }
    }
}

// Blocks `from` to `to` of a ring. Its tendency goes to `queue` if there is one, and else into the stage.
INLINE void sweep_tile(Stage s, FaceMemory scratch, int ring, int from, int to, __global lanes *queue) {
    int n_phi = s.shape.n_phi;
    __global const real *cells = s.in + cell_at(s.shape, ring, 0);
    if (n_phi % LANES != 0 && (from == 0 || to >= n_phi / LANES)) wrap_edges(scratch.edges, cells, n_phi);
    Walker w;
    w.setting.damping = RING(s, RING_DAMPING, ring);
    w.setting.scale = DIRECT ? RING(s, RING_SCALE, ring) : 1;
    w.north_weight = RING(s, RING_NORTH, ring);
    w.south_weight = RING(s, RING_SOUTH, ring);
    w.zonal_weight = RING(s, RING_ZONAL, ring);
    w.south = theta_face_at(s, ring + 1);
    bool ends_at_pole = is_pole(s.shape, ring + 1);
    if (ends_at_pole) w.south_weight = 0;
    w.west = block_of(cells, scratch.edges, n_phi, from - 1);
    w.here = block_of(cells, scratch.edges, n_phi, from);
    lanes faces_before[VALUES];
    begin_tile(faces_before, w);

    for (int block = from; block < to; block++) {
        w.east = block_of(cells, scratch.edges, n_phi, block + 1);
        w.site = cells + block * BLOCK_VALUES;
        w.faces = scratch.faces + block * BLOCK_VALUES;
        index_t ahead = cell_at(s.shape, ring, 0) + (block + AHEAD) * BLOCK_VALUES;
        if (block + AHEAD >= to) ahead += RING_STEP(s.shape) - (to - from) * BLOCK_VALUES;
        w.next_in = s.in + ahead;
        lanes t[VALUES];
        ROWS for (int a = 0; a < Q; a++) transport_row(t + a * Q, faces_before + a * Q, w, s.shape, a);
        if (RARELY(ends_at_pole))
            UNROLL for (int p = 0; p < FLUID; p++) t[p] +=
                theta_tendency(p / Q, 0, LOAD(scratch.pole + block * BLOCK_VALUES + p * LANES), 0,
                               RING(s, RING_SOUTH, ring));
        // A core follows only a dozen misses at once, so the three streams are fetched at different times.
        if (!queue) prefetch_block(s.start + ahead);
        add_local_terms(t, s, ring, block * LANES);
        if (!queue) prefetch_block(s.out + ahead);
        if (FILTER && queue)
            queue_site(t, queue + block * LANES, scratch.queue_columns);
        else
            finish_site(t, s, ring, block * LANES);
        w.west = w.here;
        w.here = w.east;
    }
}

#if FILTER
INLINE void finish_filtered_ring(Stage s, FaceMemory scratch, int ring, __global lanes *queue) {
    Transform fft = transform_of(s.twiddles, s.shape.fft_length);
    ROLLED for (int group = 0; group < GROUPS; group++)
        filter_group(queue + group * scratch.queue_columns, s.shape.n_phi, &fft, s.partners,
                     ring_factors(s, filter_row(s, ring)));
    for (int column = 0; column < s.shape.n_phi; column += LANES) {
        index_t ahead = cell_at(s.shape, ring, column) + AHEAD * BLOCK_VALUES;
        lanes t[VALUES];
        prefetch_block(s.start + ahead);
        unqueue_site(t, queue + column, scratch.queue_columns);
        prefetch_block(s.out + ahead);
        finish_site(t, s, ring, column);
    }
}
#endif

INLINE void sweep_band(Stage s, int first, int end) {
    __global real *own = OWN_MEMORY(s);
    PopulationsMemory at = populations_memory(VALUES, BALANCED, LANES, s.shape.pitch);
    FaceMemory scratch = {own + at.faces, own + at.pole, own, (__global lanes *)(own + at.queue),
                          s.work.queue_columns};
    int blocks = s.shape.pitch / LANES, tile = s.work.width / LANES, per_ring = GROUPS * s.work.queue_columns;
    begin_band(s, scratch, first, end);
    for (int next; first < end; first = next) {
        bool filtered = is_filtered(s, first);
        for (next = first + 1; next < end && is_filtered(s, next) == filtered;) next++;
        if (filtered) next = min(next, first + s.work.depth);
        for (int block = 0; block < blocks; block += tile)
            for (int ring = first; ring < next; ring++)
                sweep_tile(s, scratch, ring, block, min(block + tile, blocks),
                           filtered ? scratch.queued + (ring - first) * per_ring : 0);
#if FILTER
        for (int ring = first; filtered && ring < next; ring++)
            finish_filtered_ring(s, scratch, ring, scratch.queued + (ring - first) * per_ring);
#endif
    }
}
