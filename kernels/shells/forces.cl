// What the shells of a site share in a stage: the flow that they relax to, and the acceleration. It waits in
// planes, from PLANE_BULK on.
#include "kernels/forcing/drive.cl"

#define BODY_FORCE (DRIVEN || DRAG)

INLINE __global real *bulk_at(Stage s, int plane, int ring, int column) {
    return in_plane(s, PLANE_BULK + plane, ring, column);
}

INLINE void leave_bulk(Stage s, int ring, int column) {
    lanes m[P_PHI_PHI + 1], q[1];
    load_site(m, s.in, s.shape, ring, column);
    Flow flow = flow_of(m, 0, 1, 1);
    STORE(bulk_at(s, FLOW_DENSITY, ring, column), flow.excess);
    STORE(bulk_at(s, FLOW_U_THETA, ring, column), flow.u.theta);
    STORE(bulk_at(s, FLOW_U_PHI, ring, column), flow.u.phi);
    if (!BODY_FORCE) return;
    Tangent momentum = {m[J_THETA], m[J_PHI]};
    Drive d = drive_at(s, ring, column, flow, q, momentum, -INFINITY);
    if (DRAG) add_to_budget(s, PLANE_DRAG_LOSS, ring, column, d.drag * dot_of(momentum, flow.u));
    STORE(bulk_at(s, FLOW_PLANES, ring, column), MAD(-d.drag, flow.u.theta, d.a.theta));
    STORE(bulk_at(s, FLOW_PLANES + 1, ring, column), MAD(-d.drag, flow.u.phi, d.a.phi));
}

INLINE Flow bulk_flow(Stage s, int ring, int column) {
    lanes excess = LOAD(bulk_at(s, FLOW_DENSITY, ring, column));
    Flow flow = {excess,
                 excess,
                 1 + excess,
                 {LOAD(bulk_at(s, FLOW_U_THETA, ring, column)), LOAD(bulk_at(s, FLOW_U_PHI, ring, column))}};
    return flow;
}

// (a_theta + i a_phi) / 2
INLINE Complex half_acceleration(Stage s, int ring, int column) {
    return complex_of(REAL(0.5) * LOAD(bulk_at(s, FLOW_PLANES, ring, column)),
                      REAL(0.5) * LOAD(bulk_at(s, FLOW_PLANES + 1, ring, column)));
}

// K g_n on one shell, with the K of the harmonics n - 1 and n + 1, on which it acts.
INLINE Complex across_shells(Stage s, int ring, int column, int shell, int n, bool is_first) {
    __global const real *row = s.shell_tables + SPEEDS * EQUILIBRIUM_VALUES +
                               ((n + 1) % 2 * SPEEDS + shell) * SPEEDS,
                        *at = s.in + cell_at(s.shape, ring, column) + harmonic_at(s.shape, 0, n);
    Complex sum = {0, 0};
    _Pragma("unroll 2") for (int other = 0; other < SPEEDS; other++) sum = plus_times(
        sum, row[other], load_harmonic(at + other * SHELL_VALUES * VALUE_STEP(s.shape), s.shape, is_first));
    return sum;
}
