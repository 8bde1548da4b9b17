// The weighted Laplacian div(w grad q) of limited tracers, in a form that keeps the sum of q: see
// docs/method.md. Unlike that of formulas it makes no new extremes at a wall, and knows coasts.
#include "kernels/base/stage.cl"
#include "kernels/interface/operators.h"
#include "kernels/operators/harmonic.cl"

// The plane of w, and those of so many q. The count must be a constant.
typedef struct {
    int weight, first, count;
} Operands;

#define FOR_OPERANDS(k) UNROLL for (int k = 0; k < of.count; k++)

// The weight of each of the six cells' q in the flux through their middle face. Each pair of
// cells across the face exchanges by its own difference, and the weights of their distances make that sixth
// order.
INLINE void weigh_exchanges(lanes *weights, const lanes *density, const lanes *r, mask is_narrow) {
    UNROLL for (int k = 0; k < STENCIL_CELLS; k++) weights[k] = 0;
    is_narrow = is_narrow || is_uneven(density);
    UNROLL for (int i = 0; i < GHOST_RINGS; i++) {
        UNROLL for (int j = GHOST_RINGS; j <= i + GHOST_RINGS; j++) {
            real wide = (real)exchange_share(j - i) / EXCHANGE_UNIT;
            lanes exchange = (is_narrow ? (lanes)(real)(j - i == 1) : (lanes)wide) * REAL(0.5) *
                             (r[i] + r[j]) * mean_density(density[i], density[j]);
            weights[j] += exchange, weights[i] -= exchange;
        }
    }
}

// The weights sum to 0, so a uniform q has exactly no flux if it counts from one of the cells.
INLINE lanes exchanged(const lanes *weights, const lanes *q) {
    lanes sum = 0;
    UNROLL for (int k = 0; k < STENCIL_CELLS; k++) sum = MAD(weights[k], q[k] - q[GHOST_RINGS], sum);
    return sum;
}

// r rho dq/dtheta on a face, times h. With `is_opposite`, at the opposite columns.
INLINE void theta_exchanges(lanes *flux, Operands of, Stage s, int face, int column, bool is_opposite) {
    lanes density[STENCIL_CELLS], r[STENCIL_CELLS], weights[STENCIL_CELLS], q[STENCIL_CELLS];
#define CELL_OF(plane, k)                                                                                    \
    (is_opposite && !AXISYMMETRIC                                                                            \
         ? beside(in_plane(s, plane, face - GHOST_RINGS + k, 0), column, s.shape.n_phi / 2, s.shape.n_phi)   \
         : LOAD_UNALIGNED(in_plane(s, plane, face - GHOST_RINGS + k, column)))
    UNROLL for (int k = 0; k < STENCIL_CELLS; k++) {
        __global const real *own = s.rings + TABLE_AT(s.shape, RING_R, face - GHOST_RINGS + k);
        density[k] = CELL_OF(of.weight, k);
        r[k] = AXISYMMETRIC ? LOAD_UNALIGNED(own) : (lanes)*own;
    }
    __global const real *distance = s.rings + TABLE_AT(s.shape, FACE_FROM_WALL, face);
    lanes from_wall = !WALLS ? (lanes)WALL_FACES : AXISYMMETRIC ? LOAD_UNALIGNED(distance) : (lanes)*distance;
    weigh_exchanges(weights, density, r, from_wall < WALL_FACES);
    FOR_OPERANDS(n) {
        UNROLL for (int k = 0; k < STENCIL_CELLS; k++) q[k] = CELL_OF(of.first + n, k);
        flux[n] = from_wall == 0 ? (lanes)0 : exchanged(weights, q);
    }
#undef CELL_OF
}

// Replaces the flux of the lanes that have a pole on that side by the balanced form's closure.
INLINE void close_exchanges(lanes *flux, Operands of, Stage s, bool last, int ring, int column) {
    lanes sums[MOST_TRACERS] = {0}, own[MOST_TRACERS];
    ROLLED for (int turn = 0; turn < 4; turn++) {
        int face = face_near_pole(s.shape, end_face(s.shape, last), 1 + turn / 2);
        theta_exchanges(own, of, s, face, column, turn % 2);
        FOR_OPERANDS(k)
            sums[k] = MAD((real)(turn < 2 ? CLOSURE_NEAR : CLOSURE_FAR) / (2 * CLOSURE_UNIT),
                          AXISYMMETRIC ? (lanes)first_lane(own[k]) : own[k], sums[k]);
    }
    FOR_OPERANDS(k) flux[k] = lanes_from(s.shape, last, ring) == 0 ? sums[k] : flux[k];
}

// Adds the second difference along the ring, weighted by the density.
INLINE void add_zonal_exchanges(lanes *sums, Operands of, Stage s, int ring, int column) {
    lanes density[DIFFERENCE_CELLS], q[DIFFERENCE_CELLS], ones[STENCIL_CELLS] = {1, 1, 1, 1, 1, 1};
    lanes west[STENCIL_CELLS], east[STENCIL_CELLS];
    UNROLL for (int k = 0; k < DIFFERENCE_CELLS; k++) density[k] =
        beside(in_plane(s, of.weight, ring, 0), column, k - GHOST_RINGS, s.shape.n_phi);
    weigh_exchanges(west, density, ones, 0);
    weigh_exchanges(east, density + 1, ones, 0);
    ringwise zonal = RING(s, RING_ZONAL, ring);
    FOR_OPERANDS(n) {
        UNROLL for (int k = 0; k < DIFFERENCE_CELLS; k++) q[k] =
            beside(in_plane(s, of.first + n, ring, 0), column, k - GHOST_RINGS, s.shape.n_phi);
        sums[n] = MAD(zonal * zonal, exchanged(east, q + 1) - exchanged(west, q), sums[n]);
    }
}

// A ring with a coast does not go through the polar filter. So there a cell exchanges with those that are a
// filtered cell's width away, through the thinnest water between them.
INLINE void add_far_exchanges(lanes *sums, Operands of, Stage s, int ring, int column) {
    real zonal = s.rings[TABLE_AT(s.shape, RING_ZONAL, ring)];
    int reach = min((int)ceil(zonal / s.rings[TABLE_AT(s.shape, RING_CROSSING, ring)]), s.shape.n_phi / 2);
    ROLLED for (int way = -1; way <= 1; way += 2) {
        lanes thinnest = INFINITY;
        ROLLED for (int k = 0; k <= reach; k++) thinnest =
            smaller(thinnest, beside(in_plane(s, of.weight, ring, 0), column, way * k, s.shape.n_phi));
        FOR_OPERANDS(n) {
            __global const real *row = in_plane(s, of.first + n, ring, 0);
            sums[n] = MAD(zonal * zonal / (reach * reach) * thinnest,
                          beside(row, column, way * reach, s.shape.n_phi) - LOAD(row + column), sums[n]);
        }
    }
}

// With coasts a pole has no flux, as if it had fallen back.
INLINE void add_side(lanes *sums, Operands of, Stage s, bool is_south, int ring, int column) {
    lanes flux[MOST_TRACERS];
    theta_exchanges(flux, of, s, ring + is_south, column, false);
    if (!COASTS && has_pole(s.shape, is_south) &&
        rings_from(s.shape, is_south, is_south ? ring + SITE_RINGS - 1 : ring) <= 0)
        close_exchanges(flux, of, s, is_south, ring, column);
    ringwise weight = (is_south ? 1 : -1) * rings_per_length(s) * RING(s, RING_PER_WIDTH, ring);
    if (COASTS) weight *= RING(s, RING_FALLEN_POLE + is_south, ring);
    FOR_OPERANDS(k) sums[k] = MAD(weight, flux[k], sums[k]);
}

// `sums` has room for MOST_TRACERS, and comes as zeros.
INLINE void laplacians(lanes *sums, Operands of, Stage s, int ring, int column) {
    ROLLED for (int is_south = 0; is_south < 2; is_south++) add_side(sums, of, s, is_south, ring, column);
    if (COASTS && is_filtered(s, ring))
        add_far_exchanges(sums, of, s, ring, column);
    else if (!AXISYMMETRIC)
        add_zonal_exchanges(sums, of, s, ring, column);
}
