// The moments and their equilibrium: see "The regularised collision" in docs/method.md. A state holds the
// first FLUID of these, each less its value at rest.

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

INLINE Flow flow_of(const lanes *g, lanes bottom, ringwise scale, ringwise unscale) {
    lanes density = TOPOGRAPHY ? 1 + g[EXCESS] - bottom : 1 + g[EXCESS], volume = 1 / density;
    Flow flow = {g[EXCESS], density, {g[J_THETA] * volume, g[J_PHI] * volume}};
    return flow;
}

// Fills in the second moments, from the lower ones and a pressure.
INLINE void momentum_fluxes(lanes *m, Tangent u, lanes pressure) {
    m[P_THETA_THETA] = MAD(m[J_THETA], u.theta, pressure);
    m[P_THETA_PHI] = m[J_THETA] * u.phi;
    m[P_PHI_PHI] = MAD(m[J_PHI], u.phi, pressure);
}

// Those of the equilibrium.
INLINE void equilibrium_stress(lanes *m, Tangent u) {
    momentum_fluxes(m, u, SHALLOW_WATER ? m[EXCESS] * (2 + m[EXCESS]) : m[EXCESS]);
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
    lanes density = 1 + excess - bottom, m[T_SOUTH] = {excess, density * u.theta, density * u.phi};
    equilibrium_stress(m, u);
    UNROLL for (int v = 0; v < FLUID; v++) g[v] = m[v];
}

// Over a hill the pressure is split so that its main part has the waves of the mean depth.
INLINE lanes wave_speed(Flow flow) {
    if (!SHALLOW_WATER) return 1;
    return sqrt(2 * (TOPOGRAPHY ? larger(flow.density, 1 + flow.excess) : flow.density));
}

// A fourth difference of the excess beyond this share of the density marks a shock.
#define SHOCK_BEND REAL(0.01)

INLINE lanes fourth_of(lanes a, lanes b, lanes c, lanes d, lanes e) {
    return MAD(6, c, MAD(-4, b + d, a + e));
}
