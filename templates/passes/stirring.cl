// The stirring force e_r x grad(psi), from the coefficients of psi.

#if ON_SPHERE
// The recurrence starts far below the least number near a pole, so it counts powers of this apart.
#define TINY REAL(9.094947017729282e-13) // 2^-40
#define HUGE_FACTOR REAL(1099511627776.0)

// The Fourier modes of order m on one ring, as random_field_ring() finds them on the host. For each order and
// degree, `recurrence` has the coupling and its inverse, and `draw` the factors of the cosine and the sine.
__kernel void stir_modes(__global real *modes, __global const real *recurrence, __global const real *draw,
                         int lowest, int highest, int orders, __global const real *rings, Shape shape) {
    int ring = get_global_id(0);
    if (ring >= shape.rings) return;
    real sine = rings[TABLE_AT(shape, RING_R, ring)], cosine = rings[TABLE_AT(shape, RING_Z, ring)],
         sectoral = 1;
    for (int m = 0, sunk = 0; m < orders; m++) {
        __global const real *steps = recurrence + 2 * m * (highest + 2),
                            *factors = draw + 2 * (m * (highest - lowest + 1) - lowest);
        if (m > 0) sectoral *= sine * steps[2 * m + 1];
        if (sectoral < TINY) sectoral *= HUGE_FACTOR, sunk++;
        if (m % get_global_size(1) != get_global_id(1)) continue;
        real value = sectoral, below = 0, sums[4] = {0, 0, 0, 0};
        for (int l = m, depth = sunk; l <= highest; l++) {
            if (depth > 0 && fabs(value) > 1) value *= TINY, below *= TINY, depth--;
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
        UNROLL for (int k = 0; k < 4; k++) modes[TABLE_AT(shape, 4 * m + k, ring)] =
            sums[k] * (k < 2 ? m : 1) / sine;
    }
}

#else
// The same from the host's table of waves, which has each one's two components for each order and ring.
__kernel void stir_modes(__global real *modes, __global const real *waves, __global const real *draw,
                         int count, int orders, Shape shape) {
    int ring = get_global_id(0);
    for (int m = get_global_id(1); m < orders && ring < shape.rings; m += get_global_size(1)) {
        __global const real *own = waves + ((size_t)ring * orders + m) * 2 * count,
                            *factors = draw + 2 * m * count;
        real sums[4] = {0, 0, 0, 0};
        for (int i = 0; i < 2 * count; i += 2) {
            sums[0] -= factors[i + 1] * own[i];
            sums[1] += factors[i] * own[i];
            sums[2] += factors[i] * own[i + 1];
            sums[3] += factors[i + 1] * own[i + 1];
        }
        UNROLL for (int k = 0; k < 4; k++) modes[TABLE_AT(shape, 4 * m + k, ring)] = sums[k];
    }
}
#endif

// Sums the force from its Fourier modes: four per-ring tables for each order m.
__kernel ONE_ITEM_ON_CPU void stir(__global real *forces, __global const real *modes, int orders,
                                   __global const real *columns, Shape shape, int plane) {
    int ring = OWN_GROUP(1) * SITE_RINGS;
    FOR_OWN_COLUMNS(column, SITE_COLUMNS) {
        Tangent even = {0, 0}, odd = {0, 0};
        for (int m = 0; m < orders; m++) {
            lanes cosine = COLUMNWISE(columns, shape, COLUMN_WAVES + 2 * m, column);
            lanes sine = COLUMNWISE(columns, shape, COLUMN_WAVES + 2 * m + 1, column);
            even.theta = MAD(RINGWISE(modes, shape, 4 * m, ring), cosine, even.theta);
            odd.theta = MAD(RINGWISE(modes, shape, 4 * m + 1, ring), sine, odd.theta);
            even.phi = MAD(RINGWISE(modes, shape, 4 * m + 2, ring), cosine, even.phi);
            odd.phi = MAD(RINGWISE(modes, shape, 4 * m + 3, ring), sine, odd.phi);
        }
        STORE(forces + plane_at(shape, plane, ring, column), even.theta + odd.theta);
        STORE(forces + plane_at(shape, plane + 1, ring, column), even.phi + odd.phi);
    }
}
