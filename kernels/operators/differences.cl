// Centred differences of sixth order on planes: the gradient, and a vector's vorticity, divergence and shear.
#include "kernels/base/ends.cl"

// The weight of the difference across k cells on each side, in a derivative of sixth order.
INLINE real difference_weight(int k) {
    return (real)difference_share(k) / STENCIL_UNIT;
}

// A mirror image has a kink at the wall, so the rings beside one take none. `cells` are on ring 0.
INLINE lanes one_sided(lanes centred, __global const real *cells, Context s, int ring) {
    UNROLL for (int last = 0; last < 2; last++) {
        if (!is_near_wall(s.shape, last, ring, GHOST_RINGS)) continue;
        lanes sum = 0;
        ROLLED for (int k = 0; k < STENCIL_CELLS; k++) sum =
            MAD(RING(s, RING_ONE_SIDED + k, ring),
                load_on_ring(cells + ring_at(s.shape, last, k) * s.shape.pitch), sum);
        centred = lanes_from(s.shape, last, ring) < GHOST_RINGS ? sum : centred;
    }
    return centred;
}

// The derivatives of a plane along both axes, times the spacing.
INLINE Tangent differences(Context s, __global const real *planes, int plane, int ring, int column) {
    __global const real *row = planes + plane_at(s.shape, plane, ring, 0);
    Tangent sum = {0, 0};
    UNROLL_ON_CPU for (int k = GHOST_RINGS; k > 0; k--) {
        real weight = difference_weight(k);
        sum.theta = MAD(weight,
                        LOAD_UNALIGNED(row + column + k * s.shape.pitch) -
                            LOAD_UNALIGNED(row + column - k * s.shape.pitch),
                        sum.theta);
        if (!AXISYMMETRIC)
            sum.phi =
                MAD(weight, beside(row, column, k, s.shape.n_phi) - beside(row, column, -k, s.shape.n_phi),
                    sum.phi);
    }
    if (WALLS) sum.theta = one_sided(sum.theta, planes + plane_at(s.shape, plane, 0, column), s, ring);
    return sum;
}

// Of a scalar in one of the plan's planes.
INLINE Tangent plane_gradient(Context s, int plane, int ring, int column) {
    Tangent rise = differences(s, s.planes, plane, ring, column);
    Tangent gradient = {rings_per_length(s) * rise.theta, RING(s, RING_ZONAL, ring) * rise.phi};
    return gradient;
}

typedef struct {
    Tangent u, shear; // the two parts of the strain without trace
    lanes vorticity, divergence;
} Gradient;

// From the differences of its two components.
INLINE Gradient gradient_from(Tangent u, Tangent south, Tangent east, ringwise zonal, ringwise cot,
                              real meridional) {
    lanes stretch = MAD(zonal, east.phi, cot * u.theta), turn = MAD(zonal, south.phi, -cot * u.phi);
    Gradient gradient = {u,
                         {MAD(meridional, south.theta, -stretch), MAD(meridional, east.theta, turn)},
                         MAD(meridional, east.theta, -turn),
                         MAD(meridional, south.theta, stretch)};
    return gradient;
}

// Of the vector in a plane and the next.
INLINE Gradient gradient_of(Context s, __global const real *planes, int plane, int ring, int column) {
    Tangent u = {LOAD(planes + plane_at(s.shape, plane, ring, column)),
                 LOAD(planes + plane_at(s.shape, plane + 1, ring, column))};
    return gradient_from(u, differences(s, planes, plane, ring, column),
                         differences(s, planes, plane + 1, ring, column), RING(s, RING_ZONAL, ring),
                         RING(s, RING_EXACT_CURVATURE, ring), rings_per_length(s));
}
