// A stage on a GPU. A work-item takes one cell, and computes its south and its east face; the other two
// come through local memory from its neighbours, or from the few extra faces on the work-group's north and
// west sides. Filtered rings leave their tendency in the spare state, for `filter` and `finish`.

// With 32 work-items to a thread, which Intel's compiler prefers, the doubles would not fit its registers.
#if defined(cl_intel_required_subgroup_size) && !CPU_DEVICE && !SINGLE
#define NARROW_THREADS __attribute__((intel_reqd_sub_group_size(16)))
#else
#define NARROW_THREADS
#endif

// Offsets of the three columns west of a face and the three east of it.
typedef struct {
    int at[6];
} Columns;

INLINE Columns columns_around(int west, int n_phi) {
    Columns around;
    int column = (west - 2 + 2 * n_phi) % n_phi;
    UNROLL for (int i = 0; i < 6; i++) {
        around.at[i] = column_offset(column);
        column = column + 1 == n_phi ? 0 : column + 1;
    }
    return around;
}

INLINE real face_on_ring(Stage s, int ring, int p, Columns around, bool eastward) {
    __global const real *cells = s.in + cell_at(s.shape, ring, 0) + p * BLOCK;
    FaceSetting setting = {RING(s, RING_DAMPING, ring), KOMISSAROV ? 1 : RING(s, RING_SCALE, ring)};
    // Choosing the offsets, not the formula, keeps the work-items of a warp together.
    real c[6];
    UNROLL for (int i = 0; i < 6; i++) {
        int along = around.at[i], against = around.at[5 - i];
        c[i] = cells[eastward ? along : against];
    }
    return face_end(phi_face(c[0], c[1], c[2], c[3], c[4], c[5], true, setting));
}

INLINE real face_below(Stage s, int ring, int column, int a, int b) {
    return face_end(theta_face(s.in + cell_at(s.shape, ring, column) + (a * Q + b) * BLOCK, s.shape,
                               MOVES_FORWARD(a), RING(s, RING_FACE_DAMPING, ring + 1)));
}

// Rings `from` to `to`. `faces` holds Q (2 width height + width + height) values.
__kernel NARROW_THREADS void stage(STAGE_PARAMETERS, int from, int to, __local real *faces) {
    Stage s = STAGE_AT(count);
    int x = get_local_id(0), y = get_local_id(1), width = get_local_size(0), height = get_local_size(1);
    int first_column = get_group_id(0) * width, first_ring = from + get_group_id(1) * height;
    // Work-items beyond the grid repeat its last cell, and store nothing.
    int column = min(first_column + x, shape.n_phi - 1), ring = min(first_ring + y, to - 1);
    bool inside = first_column + x < shape.n_phi && first_ring + y < to;
    __local real *north_faces = faces, *west_faces = faces + Q * (height + 1) * width;
#define NORTH_OF(b, y, x) north_faces[((b) * (height + 1) + (y)) * width + (x)]
#define WEST_OF(b, y, x) west_faces[((b)*height + (y)) * (width + 1) + (x)]

    Columns around = columns_around(column, shape.n_phi);
    real t[POPULATIONS];
    UNROLL for (int p = 0; p < POPULATIONS; p++) t[p] = 0;
    ROLLED for (int a = 0; a < Q; a++) {
        UNROLL for (int b = 0; b < Q; b++) {
            if (MOVES(a)) NORTH_OF(b, y + 1, x) = face_below(s, ring, column, a, b);
            if (MOVES(b)) WEST_OF(b, y, x + 1) = face_on_ring(s, ring, a * Q + b, around, MOVES_FORWARD(b));
        }
        ROLLED for (int task = y * width + x; task < Q * (width + height); task += width * height) {
            if (task < Q * width) {
                int b = task / width, i = task % width;
                if (MOVES(a))
                    NORTH_OF(b, 0, i) =
                        face_below(s, first_ring - 1, min(first_column + i, shape.n_phi - 1), a, b);
            } else {
                int b = (task - Q * width) / height, j = (task - Q * width) % height;
                WEST_OF(b, j, 0) =
                    face_on_ring(s, min(first_ring + j, to - 1), a * Q + b,
                                 columns_around(first_column - 1, shape.n_phi), MOVES_FORWARD(b));
            }
        }
        barrier(CLK_LOCAL_MEM_FENCE);
        // The rows of t move up by one, which keeps t in registers without unrolling this loop.
        UNROLL for (int p = 0; p < POPULATIONS - Q; p++) t[p] = t[p + Q];
        UNROLL for (int b = 0; b < Q; b++) {
            real tendency = 0;
            if (MOVES(a))
                tendency = theta_tendency(a, NORTH_OF(b, y, x), NORTH_OF(b, y + 1, x),
                                          RING(s, RING_NORTH, ring), RING(s, RING_SOUTH, ring));
            if (MOVES(b))
                tendency = add_phi_tendency(tendency, b, WEST_OF(b, y, x), WEST_OF(b, y, x + 1),
                                            RING(s, RING_ZONAL, ring));
            t[POPULATIONS - Q + b] = tendency;
        }
        barrier(CLK_LOCAL_MEM_FENCE);
    }
    if (inside) {
        add_local_terms(t, s, ring, column);
        if (is_filtered(shape, ring)) {
            store_site(t, s.spare, shape, ring, column);
        } else {
            finish_site(t, s, ring, column);
            mirror_site(s.out, shape, ring, column);
        }
    }
}

#if FILTER
// The filtered rings of a launch: `northern` from the ring `north`, and the rest from the ring `south`.
#define POLAR_PARAMETERS int north, int northern, int south
#define POLAR_RING(index) ((index) < northern ? north + (index) : south + (index)-northern)

INLINE void fft_pass(FFT_SPACE real *z, int span, int length, __global const real *twiddles, bool backward) {
    __global const real *turns = turns_of_pass(twiddles, length, span);
#define PASS(radix)                                                                                          \
    for (int gap = span / radix, i = get_local_id(0); i < length / radix; i += get_local_size(0))            \
    butterfly(z + 2 * (i / gap * span + i % gap), gap, radix, true, turns + 2 * (radix - 1) * (i % gap),     \
              backward)
    WITH_RADIX(fft_radix(span), PASS)
#undef PASS
}

// A work-group filters one population of one ring, from row `first_row` on. The ring lies in local memory,
// or in the group's part of a global buffer if it is too long.
__kernel NARROW_THREADS void filter(STAGE_PARAMETERS, POLAR_PARAMETERS, int first_row, FILTER_PARAMETERS,
                                    FFT_SPACE real *memory) {
    int row = first_row + get_group_id(0), ring = POLAR_RING(row / POPULATIONS), length = shape.fft_length;
    int me = get_local_id(0), size = get_local_size(0);
    FFT_SPACE real *z = memory + (FFT_IN_LOCAL ? 0 : get_group_id(0) * 2 * length);
    __global real *cells = STAGE_AT(count).spare + cell_at(shape, ring, 0) + row % POPULATIONS * BLOCK;
    const cl_mem_fence_flags fence = FFT_IN_LOCAL ? CLK_LOCAL_MEM_FENCE : CLK_GLOBAL_MEM_FENCE;

    for (int i = me; i < 2 * length; i += size) z[i] = i < shape.n_phi ? cells[column_offset(i)] : 0;
    barrier(fence);
    for (int span = length; span > 1; span /= fft_radix(span)) {
        fft_pass(z, span, length, twiddles, false);
        barrier(fence);
    }
    for (int i = me; i < length; i += size)
        if (partners[i] >= i) damp_pair(z, i, partners[i], ring_factors(factors, shape, ring));
    barrier(fence);
    for (int span = 1; span < length; span = fft_wider_span(span, length)) {
        fft_pass(z, fft_wider_span(span, length), length, twiddles, true);
        barrier(fence);
    }
    for (int i = me; i < shape.n_phi; i += size) cells[column_offset(i)] = z[i];
}

__kernel NARROW_THREADS void finish(STAGE_PARAMETERS, POLAR_PARAMETERS) {
    int column = get_global_id(0), ring = POLAR_RING((int)get_global_id(1));
    if (column >= shape.n_phi) return;
    Stage s = STAGE_AT(count);
    real t[POPULATIONS];
    load_site(t, s.spare, shape, ring, column);
    finish_site(t, s, ring, column);
    mirror_site(s.out, shape, ring, column);
}
#endif
