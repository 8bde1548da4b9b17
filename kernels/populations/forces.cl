// The terms that turn velocities within a cell: curvature, the Coriolis force and body forces.
#include "kernels/base/state.cl"

#define BODY_FORCE (DRIVEN || TOPOGRAPHY || DRAG)

// t -= (cot v_b^2 + f v_b + a_theta) K_theta g - v_a (cot M + f K_phi) g + a_phi K_phi g, and the body
// force on the fluid at rest. M is TURNING, and f the Coriolis parameter.
INLINE void add_forces(lanes *t, const lanes *g, ringwise cot, coriolis_t coriolis, Tangent body,
                       ringwise scale) {
    UNROLL for (int b = 0; b < Q; b++) {
        lanes rate = VELOCITY[b] * (ROTATION ? VELOCITY[b] * cot + coriolis : VELOCITY[b] * cot);
        if (BODY_FORCE) rate += body.theta;
        if (BODY_FORCE || MOVES(b))
            UNROLL for (int a = 0; a < Q; a++) t[a * Q + b] =
                MAD(-rate, weighted_sum(DERIVATIVE[a], g + b, Q), t[a * Q + b]);
    }
    UNROLL for (int a = 0; a < Q; a++) {
        const lanes *row = g + a * Q;
        UNROLL for (int b = 0; b < Q; b++) {
            lanes sum = t[a * Q + b];
#if BODY_FORCE
            lanes rate = ROTATION ? VELOCITY[a] * coriolis - body.phi : -body.phi;
            sum = MAD(rate, weighted_sum(DERIVATIVE[b], row, 1), sum);
            sum = MAD(VELOCITY[a] * scale, body.theta, MAD(VELOCITY[b] * scale, body.phi, sum));
#endif
#if ROTATION && !BODY_FORCE
            if (MOVES(a))
                UNROLL for (int c = 0; c < Q; c++) sum =
                    MAD(VELOCITY[a] * (TURNING[b][c] * cot + DERIVATIVE[b][c] * coriolis), row[c], sum);
#else
            if (MOVES(a)) sum = MAD(VELOCITY[a] * cot, weighted_sum(TURNING[b], row, 1), sum);
#endif
            t[a * Q + b] = sum;
        }
    }
}
