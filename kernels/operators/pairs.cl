// The operators whose fluxes are sums over the pairs of cells that meet across a face: the Laplacians of
// formulas, and the transport of smooth tracers. Each keeps the sum of its field.
#include "kernels/equations/planes.cl"
#include "kernels/operators/harmonic.cl"

#define FOR_PAIRS(i, j, pair)                                                                                \
    UNROLL for (int i = 0; i < GHOST_RINGS; i++)                                                             \
        UNROLL for (int j = GHOST_RINGS, pair = i * (i + 1) / 2; j <= i + GHOST_RINGS; j++, pair++)

typedef struct {
    real of[PAIR_INFLOW];
} PairWeights;

INLINE PairWeights pairs_down(Context s, int face) {
    PairWeights weights;
    UNROLL for (int which = 0; which < PAIR_INFLOW; which++) weights.of[which] =
        s.pairs[TABLE_AT(s.shape, which, face)];
    return weights;
}

// For cells of width 1.
INLINE PairWeights pairs_along(void) {
    PairWeights weights;
    FOR_PAIRS(i, j, pair) {
        weights.of[PAIR_EXCHANGE + pair] = (real)exchange_share(j - i) / EXCHANGE_UNIT;
        weights.of[PAIR_AHEAD + pair] = weights.of[PAIR_BEHIND + pair] =
            (real)difference_share(j - i) / STENCIL_UNIT;
    }
    UNROLL for (int k = 0; k < STENCIL_CELLS; k++) weights.of[PAIR_FIFTH + k] =
        (real)fifth_share(k) / STENCIL_UNIT;
    weights.of[PAIR_NARROW] = 1;
    return weights;
}

// Up the gradient of q.
INLINE lanes exchange_flux(const PairWeights *weights, const lanes *q) {
    lanes flux = 0;
    FOR_PAIRS(i, j, pair) flux = MAD(weights->of[PAIR_EXCHANGE + pair], q[j] - q[i], flux);
    return flux;
}

INLINE lanes weighted_exchange_flux(const PairWeights *weights, const lanes *q, const lanes *diffusivity) {
    lanes wide = 0, narrow;
    FOR_PAIRS(i, j, pair) {
        lanes exchange = mean_density(diffusivity[i], diffusivity[j]) * (q[j] - q[i]);
        wide = MAD(weights->of[PAIR_EXCHANGE + pair], exchange, wide);
        if (pair == NEAREST_PAIR) narrow = weights->of[PAIR_NARROW] * exchange;
    }
    return is_uneven(diffusivity) ? narrow : wide;
}

// The dissipation, and for a density the flux itself. Pairing each velocity with the other cell's q makes
// that the adjoint of the gradient, which a force by the tracer's gradient needs.
INLINE lanes carried_flux(const PairWeights *weights, const lanes *q, const lanes *u, real least_speed,
                          bool is_density) {
    lanes fifth = 0;
    UNROLL for (int k = 0; k < STENCIL_CELLS; k++) if (k != GHOST_RINGS) fifth =
        MAD(weights->of[PAIR_FIFTH + k], q[k] - q[GHOST_RINGS], fifth);
    lanes flux = (least_speed + larger(fabs(u[GHOST_RINGS - 1]), fabs(u[GHOST_RINGS]))) * fifth;
    if (is_density)
        FOR_PAIRS(i, j, pair)
            flux = MAD(weights->of[PAIR_AHEAD + pair] * u[i], q[j],
                       MAD(weights->of[PAIR_BEHIND + pair] * u[j], q[i], flux));
    return flux;
}

// An operator of the plane `field`. The other two have its diffusivity, or the velocity across each kind of
// face.
typedef struct {
    int kind, field, down, along;
    real least_speed;
} PairOperator;

INLINE lanes pair_flux(PairOperator o, const PairWeights *weights, const lanes *q, const lanes *other) {
    if (o.kind == LAPLACIAN) return exchange_flux(weights, q);
    if (o.kind == WEIGHTED_LAPLACIAN) return weighted_exchange_flux(weights, q, other);
    return carried_flux(weights, q, other, o.least_speed, o.kind == CARRY_DENSITY);
}

// From the next two faces, on both sides of the pole.
SELDOM lanes flux_at_pole(Context s, PairOperator o, int pole, int column) {
    lanes sum = 0, q[STENCIL_CELLS], other[STENCIL_CELLS];
    ROLLED for (int turn = 0; turn < 4; turn++) {
        int face = face_near_pole(s.shape, pole, 1 + turn / 2), n_phi = s.shape.n_phi,
            own = turn % 2 ? opposite_column(column, n_phi) : column;
        ROLLED for (int k = 0; k < STENCIL_CELLS; k++) {
            q[k] = site_in_row(in_plane(s, o.field, face - GHOST_RINGS + k, 0), own, n_phi);
            other[k] = site_in_row(in_plane(s, o.down, face - GHOST_RINGS + k, 0), own, n_phi);
        }
        PairWeights weights = pairs_down(s, face);
        sum = MAD(closure_weight(s.rings, s.shape, face), pair_flux(o, &weights, q, other), sum);
    }
    return sum;
}

// What flows out of a site through the faces of each direction. Those to the east and west count as 1 long.
INLINE Tangent outflow_of(Context s, PairOperator o, int ring, int column) {
    lanes q[DIFFERENCE_CELLS], other[DIFFERENCE_CELLS];
    UNROLL for (int k = 0; k < DIFFERENCE_CELLS; k++) {
        q[k] = LOAD(in_plane(s, o.field, ring - GHOST_RINGS + k, column));
        other[k] = LOAD(in_plane(s, o.down, ring - GHOST_RINGS + k, column));
    }
    PairWeights north = pairs_down(s, ring), south = pairs_down(s, ring + 1), along = pairs_along();
    Tangent outflow = {pair_flux(o, &south, q + 1, other + 1) - pair_flux(o, &north, q, other)};
    plane_along(q, s, o.field, ring, column);
    if (o.kind != LAPLACIAN) plane_along(other, s, o.along, ring, column);
    outflow.phi = pair_flux(o, &along, q + 1, other + 1) - pair_flux(o, &along, q, other);
    return outflow;
}

// Stores a ring of the divergence of the fluxes, times a factor. A pole's flux is left to a loop of its own.
INLINE void store_divergence(Context s, PairOperator o, real factor, int result, int ring) {
    real zonal = RING(s, RING_ZONAL, ring), down = factor * RING(s, RING_PER_WIDTH, ring),
         along = factor * zonal * (o.kind >= LAPLACIAN ? zonal : 1);
    FOR_OWN_COLUMNS(column, LANES) {
        Tangent outflow = outflow_of(s, o, ring, column);
        STORE(in_plane(s, result, ring, column), MAD(down, outflow.theta, along * outflow.phi));
    }
    ROLLED for (int is_south = 0; is_south < 2; is_south++) if (is_pole(s.shape, ring + is_south))
        FOR_OWN_COLUMNS(column, LANES) {
        __global real *own = in_plane(s, result, ring, column);
        STORE(own, MAD(is_south ? down : -down, flux_at_pole(s, o, ring + is_south, column), LOAD(own)));
    }
}

// Takes off a ring of a Laplacian what flows into the walls that hold its field at 0.
INLINE void drain_into_walls(Context s, PairOperator o, int held, real factor, int result, int ring) {
    bool last = !is_northern(s.shape, ring);
    if (!WALLS || !(held >> last & 1) || rings_from(s.shape, last, ring) >= GHOST_RINGS) return;
    factor *= -s.pairs[TABLE_AT(s.shape, PAIR_INFLOW, ring)] * rings_per_length(s) / STENCIL_UNIT;
    FOR_OWN_COLUMNS(column, LANES) {
        lanes slope = 0;
        UNROLL for (int k = 0; k < GHOST_RINGS; k++) slope =
            MAD(wall_slope_share(k), LOAD(in_plane(s, o.field, ring_at(s.shape, last, k), column)), slope);
        if (o.kind == WEIGHTED_LAPLACIAN) slope *= LOAD(in_plane(s, o.down, ring, column));
        STORE(in_plane(s, result, ring, column), MAD(factor, slope, LOAD(in_plane(s, result, ring, column))));
    }
}
