// The balanced form's gradient, divergence and curl, of planes.
#include "kernels/equations/planes.cl"
#include "kernels/operators/balanced.cl"

// The divergence of a southward field. Its ghosts beyond a pole have the sign `parity`. A wall's closure
// either lets nothing through, or takes the field as it is there.
INLINE lanes southward_term(Context s, int plane, real parity, bool stops_at_wall, int ring, int column) {
    Shape shape = s.shape;
    __global const real *at = in_plane(s, plane, ring, column);
    lanes sum = theta_difference(at, shape.pitch, s.rings, shape, ring, true);
    if (WALLS && stops_at_wall && RARELY(rings_from_end(shape, ring) < GHOST_RINGS))
        sum = MAD(-2, wall_term(at, shape.pitch, s.rings, shape, ring, true), sum);
    if (RARELY(away_from_pole(shape, ring))) ROLLED for (int k = 0; k < POLE_CELLS; k++) {
            __global const real *row = in_plane(s, plane, ring + k * away_from_pole(shape, ring), 0);
            lanes opposite = site_in_row(row, opposite_column(column, shape.n_phi), shape.n_phi);
            sum = MAD(RING(s, RING_END + k, ring), MAD(-parity, opposite, LOAD(row + column)), sum);
        }
    return sum;
}

INLINE lanes southward_slope(Context s, int plane, real parity, int ring, int column) {
    return MAD(-RING(s, RING_CURVATURE, ring), LOAD(in_plane(s, plane, ring, column)),
               southward_term(s, plane, parity, false, ring, column));
}

INLINE lanes eastward_slope(Context s, int plane, int ring, int column) {
    lanes cells[DIFFERENCE_CELLS];
    plane_along(cells, s, plane, ring, column);
    return phi_difference(cells, s.rings, s.shape, ring);
}

// Of the vector in the planes `south` and `east`.
INLINE lanes divergence_of(Context s, int south, int east, int ring, int column) {
    return southward_term(s, south, -1, true, ring, column) + eastward_slope(s, east, ring, column);
}

INLINE lanes curl_of(Context s, int south, int east, int ring, int column) {
    return southward_term(s, east, -1, false, ring, column) - eastward_slope(s, south, ring, column);
}
