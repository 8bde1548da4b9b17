// A stage of the populations on a GPU. A work-item takes one cell, and computes its south and its east face;
// the other two come through local memory from its neighbours, or from the few extra faces on the
// work-group's north and west sides.
#include "kernels/populations/site.cl"

// Offsets of the three columns west of a face and the three east of it.
typedef struct {
    int at[6];
} ColumnOffsets;

INLINE ColumnOffsets columns_around(int west, int n_phi) {
    ColumnOffsets around;
    int column = (west - 2 + 2 * n_phi) % n_phi;
    UNROLL for (int i = 0; i < 6; i++) {
        around.at[i] = column_offset(column);
        column = column + 1 == n_phi ? 0 : column + 1;
    }
    return around;
}

INLINE real face_on_ring(Stage s, int ring, int p, ColumnOffsets around, bool eastward) {
    __global const real *cells = s.in + cell_at(s.shape, ring, 0) + p * BLOCK;
    FaceSetting setting = {RING(s, RING_DAMPING, ring), DIRECT ? RING(s, RING_SCALE, ring) : 1};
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
                               MOVES_FORWARD(a), theta_face_at(s, ring + 1)));
}

INLINE real face_at_pole(Stage s, int pole, int column, int p) {
    real sum = 0;
    ROLLED for (int term = 0; term < 4; term++) {
        int face = face_near_pole(s.shape, pole, 1 + term % 2), across = term / 2,
            own = across ? flux_mirror_of(p) : p;
        real value = face_below(s, face - 1, across ? opposite_column(column, s.shape.n_phi) : column,
                                own / Q, own % Q);
        sum = MAD(closure_weight(s.rings, s.shape, face), across ? flux_mirror_sign(p) * value : value, sum);
    }
    return sum;
}

// Local memory holds Q (2 width height + width + height) values.
INLINE void update(Stage s) {
    Shape shape = s.shape;
    int from = s.work.from, to = s.work.to;
    __local real *faces = s.shared;
    int x = get_local_id(0), y = get_local_id(1), width = get_local_size(0), height = get_local_size(1);
    int first_column = get_group_id(0) * width, first_ring = from + get_group_id(1) * height;
    // Work-items beyond the grid repeat its last cell, and store nothing.
    int column = min(first_column + x, shape.n_phi - 1), ring = min(first_ring + y, to - 1);
    bool inside = first_column + x < shape.n_phi && first_ring + y < to;
    __local real *north_faces = faces, *west_faces = faces + Q * (height + 1) * width;
#define NORTH_OF(b, y, x) north_faces[((b) * (height + 1) + (y)) * width + (x)]
#define WEST_OF(b, y, x) west_faces[((b)*height + (y)) * (width + 1) + (x)]

    ColumnOffsets around = columns_around(column, shape.n_phi);
    real t[VALUES];
    UNROLL for (int p = 0; p < VALUES; p++) t[p] = 0;
    ROLLED for (int a = 0; a < Q; a++) {
        barrier(CLK_LOCAL_MEM_FENCE);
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
        if (BALANCED) {
            ROLLED for (int task = 0; task < 2 * Q; task++) {
                int b = task % Q, south = task / Q;
                if (inside && is_pole(shape, ring + south))
                    NORTH_OF(b, y + south, x) = face_at_pole(s, ring + south, column, a * Q + b);
            }
        }
        // The rows of t move up by one, which keeps t in registers without unrolling this loop.
        UNROLL for (int p = 0; p < FLUID - Q; p++) t[p] = t[p + Q];
        UNROLL for (int b = 0; b < Q; b++) {
            real tendency = 0;
            if (MOVES(a) && (inside || !BALANCED))
                tendency = theta_tendency(a, NORTH_OF(b, y, x), NORTH_OF(b, y + 1, x),
                                          RING(s, RING_NORTH, ring), RING(s, RING_SOUTH, ring));
            if (MOVES(b))
                tendency = add_phi_tendency(tendency, b, WEST_OF(b, y, x), WEST_OF(b, y, x + 1),
                                            RING(s, RING_ZONAL, ring));
            t[FLUID - Q + b] = tendency;
        }
    }
    if (inside) {
        add_local_terms(t, s, ring, column);
        if (is_filtered(s, ring)) {
            defer_site(t, s, ring, column);
        } else {
            finish_site(t, s, ring, column);
            mirror_result(s, ring, column);
        }
    }
}
