// The stirring force e_r x grad(psi), from the coefficients of psi.
#include "kernels/base/layout.cl"

// On a GPU the orders are shared out along dimension 1.
#define FIRST_ORDER (GPU_LAYOUT ? (int)get_global_id(1) : 0)
#define ORDER_STEP (GPU_LAYOUT ? (int)get_global_size(1) : 1)

#if ON_SPHERE
// The recurrence starts far below the least number near a pole, so it counts powers of this apart.
#define TINY_FACTOR REAL(9.094947017729282e-13) // 2^-40
#define HUGE_FACTOR REAL(1099511627776.0)

// The Fourier modes of order m on one ring, as random_field_ring() finds them on the host. For each order and
// degree, `recurrence` has the coupling and its inverse, and `draw` the factors of the cosine and the sine.
INLINE void stir_modes(Context s) {
    int ring = s.group * ITEMS + OWN_ITEM, lowest = s.lowest_degree, highest = s.highest_degree;
    if (ring >= s.shape.rings) return;
    real sine = s.rings[TABLE_AT(s.shape, RING_R, ring)], cosine = s.rings[TABLE_AT(s.shape, RING_Z, ring)],
         sectoral = 1;
    for (int m = 0, sunk = 0; m < s.orders; m++) {
        __global const real *steps = s.recurrence + 2 * m * (highest + 2),
                            *factors = s.draw + 2 * (m * (highest - lowest + 1) - lowest);
        if (m > 0) sectoral *= sine * steps[2 * m + 1];
        if (sectoral < TINY_FACTOR) sectoral *= HUGE_FACTOR, sunk++;
        if (m % ORDER_STEP != FIRST_ORDER) continue;
        real value = sectoral, below = 0, sums[4] = {0, 0, 0, 0};
        for (int l = m, depth = sunk; l <= highest; l++) {
            if (depth > 0 && fabs(value) > 1) value *= TINY_FACTOR, below *= TINY_FACTOR, depth--;
            if (l >= lowest && depth == 0) {
                real slope = l * cosine * value - (2 * l + 1) * steps[2 * l] * below; // sin(theta) dP/dtheta
                sums[0] -= factors[2 * l + 1] * value;
                sums[1] += factors[2 * l] * value;
                sums[2] += factors[2 * l] * slope;
                sums[3] += factors[2 * l + 1] * slope;
            }
            real above = (cosine * value - steps[2 * l] * below) * steps[2 * l + 3];
            below = value;
            value = above;
        }
        UNROLL for (int k = 0; k < 4; k++) s.stirred_modes[TABLE_AT(s.shape, 4 * m + k, ring)] =
            sums[k] * (k < 2 ? m : 1) / sine;
    }
}

#else
// The same from the host's table of waves, which has each one's two components for each order and ring.
INLINE void stir_modes(Context s) {
    int ring = s.group * ITEMS + OWN_ITEM, count = s.wave_count;
    for (int m = FIRST_ORDER; m < s.orders && ring < s.shape.rings; m += ORDER_STEP) {
        __global const real *own = s.waves + ((size_t)ring * s.orders + m) * 2 * count,
                            *factors = s.draw + 2 * m * count;
        real sums[4] = {0, 0, 0, 0};
        for (int i = 0; i < 2 * count; i += 2) {
            sums[0] -= factors[i + 1] * own[i];
            sums[1] += factors[i] * own[i];
            sums[2] += factors[i] * own[i + 1];
            sums[3] += factors[i + 1] * own[i + 1];
        }
        UNROLL for (int k = 0; k < 4; k++) s.stirred_modes[TABLE_AT(s.shape, 4 * m + k, ring)] = sums[k];
    }
}
#endif

// Sums the force from its Fourier modes: four per-ring tables for each order m.
INLINE void stir(Context s, int ring, int column) {
    Tangent even = {0, 0}, odd = {0, 0};
    for (int m = 0; m < s.orders; m++) {
        lanes cosine = COLUMNWISE(s.zonal_waves, s.shape, 2 * m, column);
        lanes sine = COLUMNWISE(s.zonal_waves, s.shape, 2 * m + 1, column);
        even.theta = MAD(RINGWISE(s.stirred_modes, s.shape, 4 * m, ring), cosine, even.theta);
        odd.theta = MAD(RINGWISE(s.stirred_modes, s.shape, 4 * m + 1, ring), sine, odd.theta);
        even.phi = MAD(RINGWISE(s.stirred_modes, s.shape, 4 * m + 2, ring), cosine, even.phi);
        odd.phi = MAD(RINGWISE(s.stirred_modes, s.shape, 4 * m + 3, ring), sine, odd.phi);
    }
    STORE(in_plane(s, s.stirred_plane, ring, column), even.theta + odd.theta);
    STORE(in_plane(s, s.stirred_plane + 1, ring, column), even.phi + odd.phi);
}
