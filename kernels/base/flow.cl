// The flow as planes of density, velocity and concentrations, and the pressure that follows from them.
#include "kernels/interface/fields.h"
#include "kernels/operators/differences.cl"

// Viscosity acts on the velocity, but for the moments over a bottom on a second one, in two more planes.
#define STRESS_PLANES (HAS_VISCOSITY && TOPOGRAPHY ? FLOW_PLANES + TRACERS : FLOW_U_THETA)

INLINE __global real *in_flow(Context s, int plane, int ring, int column) {
    return s.flow + plane_at(s.shape, plane, ring, column);
}

INLINE void flow_planes(Context s, int ring, int column) {
    lanes g[SITE_VALUES];
    load_site(g, s.state, s.shape, ring, column);
    Flow flow = flow_at(s, g, ring, column);
    STORE(in_flow(s, FLOW_DENSITY, ring, column), stored_level(flow));
    STORE(in_flow(s, FLOW_U_THETA, ring, column), flow.u.theta);
    STORE(in_flow(s, FLOW_U_PHI, ring, column), flow.u.phi);
    FOR_TRACERS(k) STORE(in_flow(s, FLOW_PLANES + k, ring, column), tracer_of(k, g[FLUID + k], flow.density));
    if (STRESS_PLANES == FLOW_U_THETA) return;
    lanes share =
        per_mass(flow.density, viscous_level(viscous_surface(flow.surface, bottom_at(s, ring, column))));
    STORE(in_flow(s, STRESS_PLANES, ring, column), share * flow.u.theta);
    STORE(in_flow(s, STRESS_PLANES + 1, ring, column), share * flow.u.phi);
}

// That of the state `g`, or else that of Navier and Stokes.
INLINE Tensor stress_at(const lanes *g, Flow flow, Gradient gradient, ringwise unscale, real tau) {
    if (!STRESS) return held_stress(g, flow, unscale);
    lanes factor = -tau * flow.density * (SHALLOW_WATER ? viscous_level(flow.surface) : (lanes)1),
          bulk = SHALLOW_WATER ? (lanes)0 : gradient.divergence;
    Tensor stress = {factor * (bulk + gradient.shear.theta), factor * gradient.shear.phi,
                     factor * (bulk - gradient.shear.theta)};
    return stress;
}

// The rate at which a stress takes energy from the flow.
INLINE lanes stress_power(Tensor stress, Gradient g) {
    lanes diagonal = MAD(stress.theta_theta + stress.phi_phi, g.divergence,
                         (stress.theta_theta - stress.phi_phi) * g.shear.theta);
    return -MAD(REAL(0.5), diagonal, stress.theta_phi * g.shear.phi);
}

// The three fields of the pressure tensor, less that at rest.
INLINE void set_pressure(lanes *fields, const lanes *g, lanes bottom, Gradient gradient, ringwise scale,
                         ringwise unscale, real tau) {
    Flow flow = flow_of(g, bottom, scale, unscale);
    Tensor stress = stress_at(g, flow, gradient, unscale, tau);
    lanes pressure = pressure_of(COASTS ? flow.density - 1 : flow.excess);
    mask is_wet = COASTS ? IS_WET(flow.density) : (mask)-1;
    fields[0] = is_wet ? pressure + stress.theta_theta : (lanes)-1;
    fields[1] = is_wet ? stress.theta_phi : (lanes)0;
    fields[2] = is_wet ? pressure + stress.phi_phi : (lanes)-1;
}

INLINE void set_pressure_at(lanes *fields, Gradient gradient, Context s, int ring, int column) {
    lanes g[SITE_VALUES];
    load_site(g, s.state, s.shape, ring, column);
    set_pressure(fields, g, bottom_at(s, ring, column), gradient, RING(s, RING_SCALE, ring),
                 RING(s, RING_UNSCALE, ring), s.rings[TABLE_AT(s.shape, RELAXATION_TIME, 0)]);
}
