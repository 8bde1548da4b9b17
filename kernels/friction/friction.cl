// Quadratic friction on the moments. It is implicit, so it sets no limit on the step, however thin the water.
#include "kernels/forcing/drive.cl"

// One over the cube root of a positive number, to round-off. A library's takes as long as the rest of the
// friction. A third of the number's bits gives it to 4%, and each of Newton's steps squares that error.
INLINE lanes inverse_cbrt(lanes x) {
    LaneArray guess = {x};
#if SINGLE
    guess.bits = 0x54a21d2a - (guess.bits >> 16) * 0x5555;
#else
    guess.bits = 0x553ef0ff00000000 - (guess.bits >> 32) * 0x55555555;
#endif
    lanes root = guess.all;
    UNROLL for (int i = 0; i < (SINGLE ? 3 : 4); i++) root =
        MAD(root * (REAL(1.0) / 3), MAD(-x * root, root * root, 1), root);
    return root;
}

// It keeps the stress less its equilibrium, and adds the energy that it takes to the budget.
INLINE void apply_friction(lanes *g, Flow flow, Stage s, int ring, int column) {
    __global const real *planes = in_plane(s, PLANE_FRICTION, ring, column);
    lanes volume = per_mass(1, flow.density), coefficient = LOAD(planes), square = dot_of(flow.u, flow.u);
    PREFETCH(planes + s.shape.pitch);
    PREFETCH(in_plane(s, PLANE_DRAG_LOSS, ring + 1, column));
    if (MANNING)
        coefficient =
            MAD(LOAD(planes + plane_step(s.shape)), inverse_cbrt(larger(flow.density, TINY)), coefficient);
    lanes rate = coefficient * sqrt(square) * volume;
    lanes kept = 2 / (1 + sqrt(MAD(4 * s.tendency_weight, rate, 1)));
#if VISCOUS
    lanes change = MAD(kept, kept, -1);
    g[P_THETA_THETA] = MAD(change * g[J_THETA], flow.u.theta, g[P_THETA_THETA]);
    g[P_THETA_PHI] = MAD(change * g[J_THETA], flow.u.phi, g[P_THETA_PHI]);
    g[P_PHI_PHI] = MAD(change * g[J_PHI], flow.u.phi, g[P_PHI_PHI]);
#endif
    g[J_THETA] *= kept, g[J_PHI] *= kept;
    add_to_budget(s, PLANE_DRAG_LOSS, ring, column, rate * flow.density * square * (kept * kept * kept));
}
