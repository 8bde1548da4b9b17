// A stage on a CPU. Each work-item takes bands of whole rings, and walks them with vectors along phi. Each
// face is computed once: the theta faces wait in a buffer for the next ring, and the phi faces are shifted
// in from the block before. Wide rings are cut into tiles, so that the stencil's rings stay in the cache.

#define BLOCK_VALUES (LANES * POPULATIONS)
// The filter takes populations as lanes, in this many groups.
#define GROUPS ((POPULATIONS + LANES - 1) / LANES)

// Blocks that are fetched ahead, and complex values of a transform that fit the first-level cache.
#define AHEAD 2
#define LEAF 64
// Unrolled, the tendencies stay in registers, but WENO's code would outgrow the decoder's cache.
#if WENO
#define ROWS ROLLED
#else
#define ROWS UNROLL
#endif

// A work-item's own memory.
typedef struct {
    __global real *faces;   // the theta faces north of the next ring, laid out like a ring
    __global real *edges;   // three blocks of wrapped columns, where n_phi does not fill whole blocks
    __global lanes *queued; // tendencies that wait for the filter: [ring][group][column]
    int queue_columns;
} Scratch;

// Rounds of exchanges between two vectors, each of which is one instruction.
#define EXCHANGE(size)                                                                                       \
    UNROLL for (int i = 0; i < LANES; i++) {                                                                 \
        if (i & size) continue;                                                                              \
        lanes first = v[i], second = v[i | size];                                                            \
        v[i] = FIRSTS_##size(first, second);                                                                 \
        v[i | size] = SECONDS_##size(first, second);                                                         \
    }

INLINE void transpose(lanes *v) {
    EXCHANGE(1)
    EXCHANGE(2)
#if LANES > 4
    EXCHANGE(4)
#endif
#if LANES > 8
    EXCHANGE(8)
#endif
}

// Fills the blocks before the first whole block and after the last with the columns that wrap around.
INLINE void wrap_edges(__global real *edges, __global const real *ring, int n_phi) {
    for (int i = 0; i < 3 * LANES; i++) {
        int column = i < LANES ? i - LANES : n_phi / LANES * LANES + i - LANES;
        __global const real *cell = ring + column_offset((column + LANES * n_phi) % n_phi);
        for (int p = 0; p < POPULATIONS; p++) edges[column_offset(i) + p * LANES] = cell[p * LANES];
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

INLINE void begin_band(Stage s, Scratch scratch, int ring) {
    __global const real *north = s.in + cell_at(s.shape, ring - 1, 0);
    real damping = RING(s, RING_FACE_DAMPING, ring);
    for (int at = 0; at < s.shape.pitch * POPULATIONS; at += BLOCK_VALUES)
        ROLLED for (int p = 0; p < POPULATIONS; p++) if (MOVES(p / Q))
            STORE(scratch.faces + at + p * LANES,
                  face_end(theta_face(north + at + p * LANES, s.shape, MOVES_FORWARD(p / Q), damping)));
}

INLINE void queue_site(const lanes *t, __global lanes *queue, int queue_columns) {
    UNROLL for (int group = 0; group < GROUPS; group++) {
        lanes v[LANES];
        UNROLL for (int i = 0; i < LANES; i++) v[i] =
            group * LANES + i < POPULATIONS ? t[(group * LANES + i) % POPULATIONS] : 0;
        transpose(v);
        UNROLL for (int i = 0; i < LANES; i++) queue[group * queue_columns + i] = v[i];
    }
}

INLINE void unqueue_site(lanes *t, __global const lanes *queue, int queue_columns) {
    UNROLL for (int group = 0; group < GROUPS; group++) {
        lanes v[LANES];
        UNROLL for (int i = 0; i < LANES; i++) v[i] = queue[group * queue_columns + i];
        transpose(v);
        UNROLL for (int i = 0; i < LANES; i++) if (group * LANES + i < POPULATIONS) t[group * LANES + i] =
            v[i];
    }
}

INLINE void prefetch_block(__global const real *block) {
    UNROLL for (int p = 0; p < POPULATIONS; p++) PREFETCH(block + p * LANES);
}

// What transport needs on its way along a ring.
typedef struct {
    __global const real *site, *west, *here,
        *east; // `here` is the site, with wrapped columns if it needs them
    __global const real *next_in;
    __global real *faces;
    FaceSetting setting;
    real north_weight, south_weight, zonal_weight, south_damping;
} Walker;

// The populations of one theta velocity. Each face is ended after the next is begun.
INLINE void transport_row(lanes *t, lanes *faces_before, Walker w, Shape shape, int a) {
    Face south[Q], east[Q];
    UNROLL for (int next = 0; next <= Q; next++) {
        int at = (a * Q + next) * LANES, b = next - 1;
        if (next < Q) {
            PREFETCH(w.next_in + at + (MOVES_FORWARD(a) ? DOWNSTREAM : UPSTREAM) * RING_STEP(shape));
            if (MOVES(a)) south[next] = theta_face(w.site + at, shape, MOVES_FORWARD(a), w.south_damping);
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
INLINE void sweep_tile(Stage s, Scratch scratch, int ring, int from, int to, __global lanes *queue) {
    int n_phi = s.shape.n_phi;
    __global const real *cells = s.in + cell_at(s.shape, ring, 0);
    if (n_phi % LANES != 0 && (from == 0 || to >= n_phi / LANES)) wrap_edges(scratch.edges, cells, n_phi);
    Walker w;
    w.setting.damping = RING(s, RING_DAMPING, ring);
    w.setting.scale = KOMISSAROV ? 1 : RING(s, RING_SCALE, ring);
    w.north_weight = RING(s, RING_NORTH, ring);
    w.south_weight = RING(s, RING_SOUTH, ring);
    w.zonal_weight = RING(s, RING_ZONAL, ring);
    w.south_damping = RING(s, RING_FACE_DAMPING, ring + 1);
    w.west = block_of(cells, scratch.edges, n_phi, from - 1);
    w.here = block_of(cells, scratch.edges, n_phi, from);
    lanes faces_before[POPULATIONS];
    begin_tile(faces_before, w);

    for (int block = from; block < to; block++) {
        w.east = block_of(cells, scratch.edges, n_phi, block + 1);
        w.site = cells + block * BLOCK_VALUES;
        w.faces = scratch.faces + block * BLOCK_VALUES;
        index_t ahead = cell_at(s.shape, ring, 0) + (block + AHEAD) * BLOCK_VALUES;
        if (block + AHEAD >= to) ahead += RING_STEP(s.shape) - (to - from) * BLOCK_VALUES;
        w.next_in = s.in + ahead;
        lanes t[POPULATIONS];
        ROWS for (int a = 0; a < Q; a++) transport_row(t + a * Q, faces_before + a * Q, w, s.shape, a);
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
typedef struct {
    __global const real *twiddles;
    int passes, wide_passes; // the wide ones have spans above LEAF
    int spans[20];
} Plan;

INLINE void fft_loop(__global lanes *z, int count, int span, int radix, __global const real *turns,
                     bool backward) {
    size_t gap = (uint)span / radix;
    ROLLED for (__global lanes *end = z + 2 * count; z < end; z += 2 * gap * (radix - 1)) {
        __global const real *own = turns;
        ROLLED for (__global lanes *last = z + 2 * gap; z < last; z += 2, own += 2 * (radix - 1))
            butterfly(z, gap, radix, true, own, backward);
    }
}

// One pass over `count` complex values, in spans of `span`.
INLINE void fft_pass(__global lanes *z, int count, int span, const Plan *plan, bool backward) {
    if (span == 8) {
        ROLLED for (__global lanes *end = z + 2 * count; z < end; z += 16)
            butterfly(z, 1, 8, false, 0, backward);
        return;
    }
#define PASS(radix)                                                                                          \
    fft_loop(z, count, span, radix, turns_of_pass(plan->twiddles, plan->spans[0], span), backward)
    WITH_RADIX(fft_radix(span), PASS)
#undef PASS
}

// Passes `from` to `to`, over one span of the first.
static __attribute__((noinline)) void fft_forward(__global lanes *z, int from, int to, const Plan *plan) {
    for (int pass = from; pass < to; pass++) fft_pass(z, plan->spans[from], plan->spans[pass], plan, false);
}

static __attribute__((noinline)) void fft_backward(__global lanes *z, int from, int to, const Plan *plan) {
    for (int pass = to - 1; pass >= from; pass--)
        fft_pass(z, plan->spans[from], plan->spans[pass], plan, true);
}

// After the widest passes, a leaf and the leaf of its partners go there and back within the first-level
// cache.
INLINE void filter_group(__global lanes *z, int n_phi, const Plan *plan, __global const int *partners,
                         __global const real *factors) {
    int length = plan->spans[0], wide = plan->wide_passes, leaf = plan->spans[wide];
    for (int column = n_phi; column < 2 * length; column++) z[column] = 0;
    fft_forward(z, 0, wide, plan);
    for (int start = 0; start < length; start += leaf) {
        int other = partners[start] / leaf * leaf;
        if (other < start) continue;
        fft_forward(z + 2 * start, wide, plan->passes, plan);
        if (other != start) fft_forward(z + 2 * other, wide, plan->passes, plan);
        ROLLED for (size_t at = start; at < start + leaf; at++) if (partners[at] >= at)
            damp_pair(z, at, partners[at], factors);
        if (other != start) fft_backward(z + 2 * other, wide, plan->passes, plan);
        fft_backward(z + 2 * start, wide, plan->passes, plan);
    }
    fft_backward(z, 0, wide, plan);
}

INLINE void finish_filtered_ring(Stage s, Scratch scratch, int ring, __global lanes *queue,
                                 FILTER_PARAMETERS) {
    Plan plan = {twiddles, 0, 0};
    for (int span = s.shape.fft_length; (plan.spans[plan.passes] = span) > 1; span /= fft_radix(span)) {
        plan.passes++;
        plan.wide_passes += span > LEAF;
    }
    ROLLED for (int group = 0; group < GROUPS; group++)
        filter_group(queue + group * scratch.queue_columns, s.shape.n_phi, &plan, partners,
                     ring_factors(factors, s.shape, ring));
    for (int column = 0; column < s.shape.n_phi; column += LANES) {
        index_t ahead = cell_at(s.shape, ring, column) + AHEAD * BLOCK_VALUES;
        lanes t[POPULATIONS];
        prefetch_block(s.start + ahead);
        unqueue_site(t, queue + column, scratch.queue_columns);
        prefetch_block(s.out + ahead);
        finish_site(t, s, ring, column);
    }
}
#endif

// Takes the next rings from a counter that stood at `zero` when the launch began. Bands shrink as the work
// runs out, so that the work-items end together. Returns the band's height, 0 when nothing is left.
INLINE int claim_band(volatile __global uint *counter, uint zero, int total, int *first) {
    int workers = get_global_size(0), least = clamp(total / workers, 1, 4);
    for (uint seen = atomic_add(counter, 0);;) {
        *first = seen - zero;
        int left = total - *first, height = min(left, max(left / (2 * workers - 1), least));
        if (height == 0) return 0;
        uint found = atomic_cmpxchg(counter, seen, seen + height);
        if (found == seen) return height;
        seen = found;
    }
}

// Rings `from` to `to`, in tiles of `tile` blocks. Up to `depth` filtered rings are swept together.
__kernel __attribute__((reqd_work_group_size(1, 1, 1))) void
stage(STAGE_PARAMETERS, int from, int to, FILTER_PARAMETERS, __global real *memory, int memory_per_worker,
      int queue_columns, int tile, int depth, volatile __global uint *counter, uint zero) {
    Stage s = STAGE_AT(count);
    Scratch scratch;
    scratch.edges = memory + get_global_id(0) * memory_per_worker;
    scratch.faces = scratch.edges + 3 * BLOCK_VALUES;
    scratch.queued = (__global lanes *)(scratch.faces + shape.pitch * POPULATIONS);
    scratch.queue_columns = queue_columns;
    int blocks = shape.pitch / LANES, per_ring = GROUPS * queue_columns;

    for (int first, height; (height = claim_band(counter, zero, to - from, &first));) {
        first += from;
        begin_band(s, scratch, first);
        for (int end = first + height, next; first < end; first = next) {
            bool filtered = is_filtered(shape, first);
            for (next = first + 1; next < end && is_filtered(shape, next) == filtered;) next++;
            if (filtered) next = min(next, first + depth);
            for (int block = 0; block < blocks; block += tile)
                for (int ring = first; ring < next; ring++)
                    sweep_tile(s, scratch, ring, block, min(block + tile, blocks),
                               filtered ? scratch.queued + (ring - first) * per_ring : 0);
            for (int ring = first; ring < next; ring++) {
#if FILTER
                if (filtered)
                    finish_filtered_ring(s, scratch, ring, scratch.queued + (ring - first) * per_ring,
                                         twiddles, partners, factors);
#endif
                if (rings_from_pole(shape, ring) < GHOSTS)
                    for (int column = 0; column < shape.n_phi; column += LANES)
                        mirror_site(s.out, shape, ring, column);
            }
        }
    }
}
