// Quadratic friction on the moments. It is implicit, so it sets no limit on the step, however thin the water.
#include "kernels/forcing/drive.cl"

// It keeps the stress less its equilibrium, and adds the energy that it takes to the budget.
INLINE void apply_friction(lanes *g, Flow flow, Stage s, int ring, int column) {
    __global const real *planes = in_plane(s, PLANE_FRICTION, ring, column);
    lanes volume = per_mass(1, flow.density), coefficient = LOAD(planes), square = dot_of(flow.u, flow.u);
    PREFETCH(planes + s.shape.pitch);
    PREFETCH(in_plane(s, PLANE_DRAG_LOSS, ring + 1, column));
    if (MANNING) coefficient = MAD(LOAD(planes + plane_step(s.shape)), cbrt(volume), coefficient);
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
