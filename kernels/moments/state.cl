// The moments and their equilibrium: see "The regularised collision" in docs/method.md. A state holds the
// first FLUID of these, each less its value at rest.
#include "kernels/base/pressure.cl"

enum {
    EXCESS,
    J_THETA,
    J_PHI,
    P_THETA_THETA,
    P_THETA_PHI,
    P_PHI_PHI,
    T_SOUTH,
    T_MOSTLY_SOUTH,
    T_MOSTLY_EAST,
    T_EAST
};

// Beyond a pole, value v is this one times this sign.
INLINE int mirror_of(int v) {
    return v;
}

INLINE real mirror_sign(int v) {
    return v == J_THETA || v == J_PHI ? -1 : 1;
}

// The excess of an empty cell. With coasts the depth counts from this, so that it is exactly 0 on land.
INLINE lanes floor_of(lanes bottom) {
    return bottom - 1;
}

INLINE Flow flow_of(const lanes *g, lanes bottom, ringwise scale, ringwise unscale) {
    lanes density = COASTS       ? larger(0, g[EXCESS] - floor_of(bottom))
                    : TOPOGRAPHY ? 1 + g[EXCESS] - bottom
                                 : 1 + g[EXCESS];
    lanes volume = 1 / density;
    if (COASTS) volume = IS_WET(density) ? volume : (lanes)0;
    Flow flow = {g[EXCESS],
                 TOPOGRAPHY ? g[EXCESS] - bottom : g[EXCESS],
                 density,
                 {g[J_THETA] * volume, g[J_PHI] * volume}};
    return flow;
}

INLINE Tensor held_stress(const lanes *g, Flow flow, ringwise unscale) {
#if VISCOUS
    Tensor flux = {g[P_THETA_THETA], g[P_THETA_PHI], g[P_PHI_PHI]};
    return beyond_equilibrium(flux, flow);
#else
    Tensor none = {0, 0, 0};
    return none;
#endif
}

typedef struct {
    bool has_grip; // no slip
    real speed;
} Wall;

// The three second moments of a fluid's mirror image in a wall, as seen from that wall.
INLINE void reflect_stress(lanes *stress, Wall wall) {
    if (!wall.has_grip) stress[1] = -stress[1];
}

INLINE void reflect_state(lanes *g, lanes bottom, Wall wall) {
    lanes lag = MAD(flow_of(g, bottom, 1, 1).density, wall.speed, -g[J_PHI]);
#if VISCOUS
    reflect_stress(g + P_THETA_THETA, wall);
    g[P_THETA_PHI] = MAD(-2 * wall.speed, g[J_THETA], g[P_THETA_PHI]);
    g[P_PHI_PHI] = MAD(4 * wall.speed, lag, g[P_PHI_PHI]);
#endif
    g[J_THETA] = -g[J_THETA];
    if (wall.has_grip) g[J_PHI] = MAD(2, lag, g[J_PHI]);
}

// Fills in the second moments, from the lower ones and a pressure.
INLINE void momentum_fluxes(lanes *m, Tangent u, lanes pressure) {
    m[P_THETA_THETA] = MAD(m[J_THETA], u.theta, pressure);
    m[P_THETA_PHI] = m[J_THETA] * u.phi;
    m[P_PHI_PHI] = MAD(m[J_PHI], u.phi, pressure);
}

// Those of the equilibrium.
INLINE void equilibrium_stress(lanes *m, Tangent u) {
    momentum_fluxes(m, u, pressure_of(m[EXCESS]));
}

// And the third: rho u_i u_k u_l, and the pressure times each of the velocities.
INLINE void equilibrium_third(lanes *m, Tangent u) {
    lanes temperature = SHALLOW_WATER ? 1 + m[EXCESS] : (lanes)1;
    lanes south = MAD(u.theta, u.theta, temperature), east = MAD(u.phi, u.phi, temperature);
    m[T_SOUTH] = m[J_THETA] * MAD(2, temperature, south);
    m[T_MOSTLY_SOUTH] = m[J_PHI] * south;
    m[T_MOSTLY_EAST] = m[J_THETA] * east;
    m[T_EAST] = m[J_PHI] * MAD(2, temperature, east);
}

INLINE void set_equilibrium(lanes *g, lanes excess, Tangent u, lanes bottom, ringwise scale,
                            ringwise unscale) {
    if (COASTS) excess = larger(floor_of(bottom), excess);
    lanes density = COASTS ? excess - floor_of(bottom) : 1 + excess - bottom;
    if (COASTS) density = IS_WET(density) ? density : (lanes)0;
    lanes m[T_SOUTH] = {excess, density * u.theta, density * u.phi};
    equilibrium_stress(m, u);
    UNROLL for (int v = 0; v < FLUID; v++) g[v] = m[v];
}

INLINE lanes speed_in(lanes depth) {
    return SHALLOW_WATER ? sqrt(2 * depth) : (lanes)1;
}

// With MEAN_WAVES, shallow water counts as no less deep than the mean floor lies below it. Stored second
// moments do have such waves.
INLINE lanes wave_speed(Flow flow) {
    return speed_in(MEAN_WAVES ? larger(flow.density, 1 + flow.surface) : flow.density);
}

INLINE mask waters_touch(lanes surface, lanes floor, lanes other_surface, lanes other_floor) {
    return smaller(surface, other_surface) - larger(floor, other_floor) > (real)DRY_DEPTH;
}

// Keeps a division finite where there is no water.
#define TINY REAL(1e-30)

// A fourth difference of the excess beyond this share of the density marks a shock.
#define SHOCK_BEND REAL(0.01)

INLINE lanes fourth_of(lanes a, lanes b, lanes c, lanes d, lanes e) {
    return MAD(6, c, MAD(-4, b + d, a + e));
}
