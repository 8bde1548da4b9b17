// Moments and the equilibrium. Population a Q + b is stored as (f / (w_a w_b rho_0) - 1) times the ring's
// scale, so a fluid at rest is all zeros.
#include "generated/quadrature.cl"
#include "kernels/base/pressure.cl"

// For an odd Q, the middle velocity is zero and needs no faces.
#define MOVES(a) (Q % 2 == 0 || (a) != Q / 2)
#define MOVES_DOWN(p) ((p) < FLUID && MOVES((p) / Q))
#define MOVES_FORWARD(a) (2 * (a) >= Q)

// Beyond a pole, value p is this one times this sign, which in the direct form is that of sin(theta).
INLINE int mirror_of(int p) {
    return p < FLUID ? FLUID - 1 - p : p;
}

INLINE real mirror_sign(int p) {
    return DIRECT ? -1 : 1;
}

// The density less 1, and the momentum, each times the ring's scale.
typedef struct {
    lanes excess, theta, phi;
} Moments;

INLINE lanes weighted_sum(__constant const real *weights, const lanes *values, int step) {
    lanes sum = weights[0] * values[0];
    UNROLL for (int a = 1; a < Q; a++) if (weights[a] != 0) sum = MAD(weights[a], values[a * step], sum);
    return sum;
}

INLINE Moments moments_of(const lanes *g) {
    lanes mass[Q], flux[Q];
    UNROLL for (int a = 0; a < Q; a++) {
        mass[a] = weighted_sum(WEIGHT, g + a * Q, 1);
        flux[a] = weighted_sum(FLUX_WEIGHT, g + a * Q, 1);
    }
    Moments m = {weighted_sum(WEIGHT, mass, 1), weighted_sum(FLUX_WEIGHT, mass, 1),
                 weighted_sum(WEIGHT, flux, 1)};
    return m;
}

// The Hermite moments of a Maxwellian along one axis. In shallow water its temperature is the density.
INLINE void velocity_powers(lanes *power, lanes u, lanes excess_temperature) {
    power[0] = 1;
    power[1] = u;
    UNROLL for (int i = 2; i < Q; i++) power[i] = power[i - 1] * u;
#if SHALLOW_WATER
    power[2] = MAD(u, u, excess_temperature);
    power[3] = u * MAD(2, excess_temperature, power[2]);
#endif
}

// g = keep g + gain (the Maxwellian whose lowest moments are m)
INLINE void mix_maxwellian(lanes *g, real keep, real gain, Moments m, lanes density, Tangent u,
                           lanes excess_temperature) {
    lanes along_theta[Q], along_phi[Q], term[Q][Q];
    velocity_powers(along_theta, u.theta, excess_temperature);
    velocity_powers(along_phi, u.phi, excess_temperature);
    UNROLL for (int j = 0; j < Q; j++) {
        lanes factor = gain * density * along_phi[j];
        UNROLL for (int i = 0; i + j < Q; i++) term[i][j] = factor * along_theta[i];
    }
    // What is conserved does not pass through the division, which OpenCL lets err to one side.
    term[0][0] = gain * m.excess;
    term[1][0] = gain * m.theta;
    term[0][1] = gain * m.phi;

    UNROLL for (int a = 0; a < Q; a++) {
        lanes row[Q];
        UNROLL for (int j = 0; j < Q; j++) {
            row[j] = term[0][j];
            UNROLL for (int i = 1; i + j < Q; i++) row[j] = MAD(HERMITE[i][a], term[i][j], row[j]);
        }
        // Opposite velocities share the even and the odd part.
        UNROLL for (int b = 0; 2 * b < Q; b++) {
            lanes even = row[0];
            UNROLL for (int j = 2; j < Q; j += 2) even = MAD(HERMITE[j][b], row[j], even);
            lanes odd =
                Q > 3 ? MAD(HERMITE[3 % Q][b] / (MOVES(b) ? VELOCITY[b] : 1), row[3 % Q], row[1]) : row[1];
            g[a * Q + b] = MAD(keep, g[a * Q + b], MAD(VELOCITY[b], odd, even));
            if (MOVES(b))
                g[a * Q + Q - 1 - b] = MAD(keep, g[a * Q + Q - 1 - b], MAD(-VELOCITY[b], odd, even));
        }
    }
}

INLINE void mix_equilibrium(lanes *g, real keep, real gain, Moments m, ringwise scale, ringwise unscale) {
    lanes density = scale + m.excess, volume = 1 / density;
    Tangent u = {m.theta * volume, m.phi * volume};
    mix_maxwellian(g, keep, gain, m, density, u, m.excess * unscale);
}

// The equilibrium's change with the density at a fixed velocity. In shallow water it is linear in the
// temperature, which is the density, so the change is a Maxwellian at twice that.
INLINE void add_mass_source(lanes *t, Flow flow, lanes source) {
    Moments m = {source, source * flow.u.theta, source * flow.u.phi};
    mix_maxwellian(t, 1, 1, m, source, flow.u, MAD(2, flow.density, -1));
}

INLINE Flow flow_of(const lanes *g, lanes bottom, ringwise scale, ringwise unscale) {
    Moments m = moments_of(g);
    lanes excess = m.excess * unscale, volume = 1 / (scale + m.excess);
    Flow flow = {
        TOPOGRAPHY ? excess + bottom : excess, excess, 1 + excess, {m.theta * volume, m.phi * volume}};
    return flow;
}

INLINE Tensor held_stress(const lanes *g, Flow flow, ringwise unscale) {
    Tensor flux = {0, 0, 0};
    UNROLL for (int a = 0; a < Q; a++) {
        lanes squared = 0;
        UNROLL for (int b = 0; b < Q; b++) squared = MAD(VELOCITY[b] * FLUX_WEIGHT[b], g[a * Q + b], squared);
        flux.theta_theta =
            MAD(VELOCITY[a] * FLUX_WEIGHT[a] * unscale, weighted_sum(WEIGHT, g + a * Q, 1), flux.theta_theta);
        flux.theta_phi =
            MAD(FLUX_WEIGHT[a] * unscale, weighted_sum(FLUX_WEIGHT, g + a * Q, 1), flux.theta_phi);
        flux.phi_phi = MAD(WEIGHT[a] * unscale, squared, flux.phi_phi);
    }
    return beyond_equilibrium(flux, flow);
}

INLINE void set_equilibrium(lanes *g, lanes excess, Tangent u, lanes bottom, ringwise scale,
                            ringwise unscale) {
    excess *= scale;
    Moments m = {excess, (scale + excess) * u.theta, (scale + excess) * u.phi};
    UNROLL for (int p = 0; p < FLUID; p++) g[p] = 0;
    mix_equilibrium(g, 0, 1, m, scale, unscale);
}

INLINE lanes wave_speed(Flow flow) {
    return SHALLOW_WATER ? sqrt(2 * flow.density) : (lanes)1;
}
