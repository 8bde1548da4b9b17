// The balanced form's divergence of the momentum, and the gradient of a padded plane. Each is the other's
// adjoint, so neither the implicit waves nor a viscous stress made with them can make energy.
#include "kernels/base/ends.cl"
#include "kernels/interface/zonal.h"

#define SOLVED_STEP(shape) (AXISYMMETRIC ? 1 : (shape).pitch + 2 * SOLVED_MARGIN)

INLINE index_t solved_at(Shape shape, int plane, int ring, int column) {
    if (AXISYMMETRIC) return plane * VALUE_STEP(shape) + AXIS_LEAD + ring;
    return ((index_t)plane * (shape.rings + 2 * SOLVED_GHOSTS) + SOLVED_GHOSTS + ring) * SOLVED_STEP(shape) +
           SOLVED_MARGIN + column;
}

// Fills the margins of a padded plane's row from another, or the same, that is turned by so many columns. The
// work-group shares the work.
INLINE void wrap_row(__global real *row, __global const real *from, int turn, Shape shape) {
    int n_phi = shape.n_phi, reach = min(GHOST_RINGS + LANES - 1, SOLVED_MARGIN + shape.pitch - n_phi);
    for (int i = OWN_ITEM - GHOST_RINGS; i < reach; i += ITEMS) {
        int column = i + turn < 0 ? i + turn + n_phi : i + turn;
        row[i < 0 ? i : n_phi + i] = from[wrapped_column(column, n_phi)];
    }
}

#if !AXISYMMETRIC
// What the rings on the other side of a wall add to a theta term, on a ring or a ghost. The ghosts of a
// scalar are read from their rings, which a slab further from the wall still holds.
INLINE lanes wall_term(__global const real *at, index_t step, __global const real *rings, Shape shape,
                       int ring, bool is_scalar) {
    bool last = !is_northern(shape, ring);
    int distance = rings_from(shape, last, ring);
    lanes sum = 0;
    ROLLED for (int k = 0; k < GHOST_RINGS && has_wall(shape, last); k++) sum =
        MAD(rings[TABLE_AT(shape, RING_END + k, ring)],
            LOAD(at + (ring_at(shape, last, distance < 0 || is_scalar ? k : -1 - k) - ring) * step), sum);
    return sum;
}

// The theta term of the balanced form without its poles, of a field whose rings lie `step` apart.
INLINE lanes theta_difference(__global const real *at, index_t step, __global const real *rings, Shape shape,
                              int ring, bool is_scalar) {
    __global const real *weights = rings + TABLE_AT(shape, RING_DIFFERENCE + GHOST_RINGS, ring);
    lanes north = 0, south = *weights * LOAD(at);
    UNROLL for (int k = 1; k <= GHOST_RINGS; k++) {
        lanes above = LOAD(at - k * step);
        north = k == 1 ? weights[-shape.padded_rings] * above
                       : MAD(weights[-k * shape.padded_rings], above, north);
        south = MAD(weights[k * shape.padded_rings], LOAD(at + k * step), south);
    }
    if (WALLS && RARELY(rings_from_end(shape, ring) < GHOST_RINGS))
        north += wall_term(at, step, rings, shape, ring, is_scalar);
    return north + south;
}

// The way that leads from the pole through a ring or a ghost that lies at one: 1 or -1. Elsewhere it is 0.
INLINE int away_from_pole(Shape shape, int ring) {
    int own = shape.first_ring + ring;
    if (!has_pole(shape, !is_northern(shape, ring))) return 0;
    return own == 0 || own == shape.n_theta ? 1 : own == -1 || own == shape.n_theta - 1 ? -1 : 0;
}

// What the flux at a pole adds to the theta term of a padded plane. `parity` is the sign of its ghosts.
INLINE lanes pole_term(__global const real *plane, real parity, __global const real *rings, Shape shape,
                       int ring, int column) {
    lanes sum = 0;
    ROLLED for (int k = 0; k < POLE_CELLS; k++) {
        __global const real *row = plane + solved_at(shape, 0, ring + k * away_from_pole(shape, ring), 0);
        lanes both =
            MAD(-parity, LOAD_UNALIGNED(row + opposite_column(column, shape.n_phi)), LOAD(row + column));
        sum = MAD(rings[TABLE_AT(shape, RING_END + k, ring)], both, sum);
    }
    return sum;
}

// Of the seven cells about a site.
INLINE lanes phi_difference(const lanes *cells, __global const real *rings, Shape shape, int ring) {
    lanes sum = cells[6] - cells[0];
    UNROLL for (int k = 2; k > 0; k--) sum =
        MAD(difference_share(k), cells[GHOST_RINGS + k] - cells[GHOST_RINGS - k], sum);
    return RINGWISE(rings, shape, RING_ZONAL, ring) * (REAL(1.0) / STENCIL_UNIT) * sum;
}

// Of a padded plane, which a walk may have moved east from `origin`.
INLINE Tangent solved_gradient(__global const real *plane, __global const real *origin, real parity,
                               __global const real *rings, Shape shape, int ring, int column) {
    __global const real *at = plane + solved_at(shape, 0, ring, column);
    lanes cells[DIFFERENCE_CELLS];
    UNROLL for (int k = 0; k < DIFFERENCE_CELLS; k++) cells[k] = load_beside(at, k - GHOST_RINGS);
    lanes south = theta_difference(at, SOLVED_STEP(shape), rings, shape, ring, parity > 0);
    if (RARELY(away_from_pole(shape, ring)))
        south += pole_term(origin, parity, rings, shape, ring, column + (plane - origin));
    Tangent gradient = {MAD(-RINGWISE(rings, shape, RING_CURVATURE, ring), cells[GHOST_RINGS], south),
                        phi_difference(cells, rings, shape, ring)};
    return gradient;
}

// The same term as pole_term(), of the southward momentum in a state.
INLINE lanes pole_outflow(__global const real *state, __global const real *rings, Shape shape, int ring,
                          int column) {
    lanes sum = 0;
    ROLLED for (int k = 0; k < POLE_CELLS; k++) {
        __global const real *own =
            state + cell_at(shape, ring + k * away_from_pole(shape, ring), 0) + J_THETA * BLOCK;
        lanes both = LOAD(own + column_offset(column)) +
                     site_on_ring(own, opposite_column(column, shape.n_phi), shape.n_phi);
        sum = MAD(rings[TABLE_AT(shape, RING_END + k, ring)], both, sum);
    }
    return sum;
}

INLINE lanes momentum_divergence(__global const real *state, __global const real *rings, Shape shape,
                                 int ring, int column) {
    lanes east[DIFFERENCE_CELLS];
    load_along(east, state + cell_at(shape, ring, 0) + J_PHI * BLOCK, column, shape.n_phi);
    lanes south = theta_difference(state + cell_at(shape, ring, column) + J_THETA * BLOCK, RING_STEP(shape),
                                   rings, shape, ring, false);
    if (RARELY(away_from_pole(shape, ring))) south += pole_outflow(state, rings, shape, ring, column);
    return south + phi_difference(east, rings, shape, ring);
}
#else
// What an end adds to the theta term of the rings near it.
INLINE lanes end_term(__global const real *plane, real parity, __global const real *rings, Shape shape,
                      int ring, bool last) {
    bool is_wall = has_wall(shape, last);
    mask is_near = lanes_from(shape, last, ring) < (real)(is_wall ? GHOST_RINGS : 1);
    if (LOOP || end_face(shape, last) != (last ? shape.rings : 0) || !ANY(is_near)) return 0;
    lanes sum = 0;
    ROLLED for (int k = 0; k < (is_wall ? GHOST_RINGS : POLE_CELLS); k++) sum =
        MAD(RINGWISE(rings, shape, RING_END + k, ring),
            plane[solved_at(shape, 0, ring_at(shape, last, is_wall ? -1 - k : k), 0)], sum);
    return is_near ? (is_wall ? 1 : 1 - parity) * sum : (lanes)0;
}

INLINE Tangent solved_gradient(__global const real *plane, __global const real *origin, real parity,
                               __global const real *rings, Shape shape, int ring, int column) {
    __global const real *at = plane + solved_at(shape, 0, ring, 0);
    Tangent gradient = {-RINGWISE(rings, shape, RING_CURVATURE, ring) * LOAD(at), 0};
    UNROLL for (int k = 0; k < DIFFERENCE_CELLS; k++) gradient.theta =
        MAD(RINGWISE(rings, shape, RING_DIFFERENCE + k, ring), LOAD_UNALIGNED(at + k - GHOST_RINGS),
            gradient.theta);
    ROLLED for (int last = 0; last < 2; last++) gradient.theta +=
        end_term(plane, parity, rings, shape, ring, last);
    return gradient;
}
#endif
