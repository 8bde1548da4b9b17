// The flow and its gradient at one cell of the state, in every lane, for places that lie anywhere.
#include "kernels/operators/differences.cl"

#define ONE_RING(which, ring) s.rings[TABLE_AT(s.shape, which, ring)]

INLINE lanes one_bottom(Context s, int ring, int column) {
    return TOPOGRAPHY ? *in_plane(s, PLANE_BOTTOM, ring, column) : 0;
}

INLINE Flow one_flow(Context s, int ring, int column) {
    lanes g[SITE_VALUES];
    load_cell(g, s.state, s.shape, ring, column);
    return flow_of(g, one_bottom(s, ring, column), ONE_RING(RING_SCALE, ring), ONE_RING(RING_UNSCALE, ring));
}

// `along` points at the cell's own velocity, between those of its neighbours on the ring.
INLINE Gradient one_gradient(Context s, const Tangent *along, int ring, int column) {
    Tangent south = {0, 0}, east = {0, 0};
    UNROLL_ON_CPU for (int k = GHOST_RINGS; k > 0; k--) {
        Tangent below = one_flow(s, ring + k, column).u, above = one_flow(s, ring - k, column).u;
        south.theta = MAD(difference_weight(k), below.theta - above.theta, south.theta);
        east.theta = MAD(difference_weight(k), below.phi - above.phi, east.theta);
    }
    bool last = !is_northern(s.shape, ring);
    if (has_wall(s.shape, last) && rings_from(s.shape, last, ring) < GHOST_RINGS) {
        south.theta = east.theta = 0;
        ROLLED for (int k = 0; k < STENCIL_CELLS; k++) {
            Tangent u = one_flow(s, ring_at(s.shape, last, k), column).u;
            south.theta = MAD(ONE_RING(RING_ONE_SIDED + k, ring), u.theta, south.theta);
            east.theta = MAD(ONE_RING(RING_ONE_SIDED + k, ring), u.phi, east.theta);
        }
    }
    UNROLL for (int k = GHOST_RINGS; k > 0; k--) {
        south.phi = MAD(difference_weight(k), along[k].theta - along[-k].theta, south.phi);
        east.phi = MAD(difference_weight(k), along[k].phi - along[-k].phi, east.phi);
    }
    return gradient_from(*along, south, east, ONE_RING(RING_ZONAL, ring),
                         ONE_RING(RING_EXACT_CURVATURE, ring), rings_per_length(s));
}
