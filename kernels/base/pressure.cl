// The pressure, and the stress: what the pressure tensor has beyond that.
#include "kernels/base/layout.cl"

typedef struct {
    lanes theta_theta, theta_phi, phi_phi;
} Tensor;

// The pressure of a density 1 + excess, less that at rest.
INLINE lanes pressure_of(lanes excess) {
    return SHALLOW_WATER ? excess * (2 + excess) : excess;
}

// What the state counts from rest: the moments store the surface, and the others the density.
INLINE lanes stored_level(Flow flow) {
    return MOMENTS ? flow.surface : flow.excess;
}

// The stress, from the second moments less those at rest.
INLINE Tensor beyond_equilibrium(Tensor flux, Flow flow) {
    lanes pressure = pressure_of(stored_level(flow)), south = flow.density * flow.u.theta;
    Tensor stress = {flux.theta_theta - MAD(south, flow.u.theta, pressure),
                     MAD(-south, flow.u.phi, flux.theta_phi),
                     flux.phi_phi - MAD(flow.density * flow.u.phi, flow.u.phi, pressure)};
    return stress;
}

// The moments either store their stress (VISCOUS), or a pass finds it from the velocity (STRESS).
#define HAS_VISCOSITY (VISCOUS || STRESS)

// Viscosity acts on the momentum over this: see "The equations" in docs/method.md. Among coasts the mean
// surface says nothing of a basin's own, so each counts as at the mean.
#define LEVEL_IS_MEAN (STRESS && COASTS && TOPOGRAPHY)

INLINE lanes viscous_level(lanes surface) {
    return LEVEL_IS_MEAN ? (lanes)1 : 1 + surface;
}

// The surface that it takes for that. A layer counts as no thinner than it is.
INLINE lanes viscous_surface(lanes surface, lanes bottom) {
    return LAYERS ? surface - smaller(bottom, 0) : surface;
}

// The dynamic viscosity is tau times the level times this.
INLINE lanes viscous_temperature(lanes level) {
    return SHALLOW_WATER && !LAYERS ? level : (lanes)1;
}
