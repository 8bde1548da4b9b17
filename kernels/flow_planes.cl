// The flow as planes of density, velocity and concentrations, and its derivatives there.

// Viscosity acts on the velocity, but for the moments over a bottom on a second one, in two more planes.
#define STRESS_PLANES (HAS_VISCOSITY && TOPOGRAPHY ? FLOW_PLANES + TRACERS : FLOW_U_THETA)

INLINE void store_flow(Flow flow, const lanes *g, __global real *planes, Shape shape, int ring, int column) {
    STORE(planes + plane_at(shape, FLOW_DENSITY, ring, column), stored_level(flow));
    STORE(planes + plane_at(shape, FLOW_U_THETA, ring, column), flow.u.theta);
    STORE(planes + plane_at(shape, FLOW_U_PHI, ring, column), flow.u.phi);
    FOR_TRACERS(k)
        STORE(planes + plane_at(shape, FLOW_PLANES + k, ring, column), per_mass(g[FLUID + k], flow.density));
    if (STRESS_PLANES == FLOW_U_THETA) return;
    lanes share = per_mass(flow.density, viscous_level(flow.surface));
    STORE(planes + plane_at(shape, STRESS_PLANES, ring, column), share * flow.u.theta);
    STORE(planes + plane_at(shape, STRESS_PLANES + 1, ring, column), share * flow.u.phi);
}

// The weight of the difference across k cells on each side, in a derivative of sixth order.
INLINE real difference_weight(int k) {
    return (real)difference_share(k) / STENCIL_UNIT;
}

// A mirror image has a kink at the wall, so the rings beside one take none. `cells` are on ring 0.
INLINE lanes one_sided(lanes centred, __global const real *cells, __global const real *rings, Shape shape,
                       int ring) {
    UNROLL for (int last = 0; last < 2; last++) {
        if (!is_near_wall(shape, last, ring, GHOST_RINGS)) continue;
        lanes sum = 0;
        ROLLED for (int k = 0; k < STENCIL_CELLS; k++) sum =
            MAD(RINGWISE(rings, shape, RING_ONE_SIDED + k, ring),
                load_on_ring(cells + ring_at(shape, last, k) * shape.pitch), sum);
        centred = lanes_from(shape, last, ring) < GHOST_RINGS ? sum : centred;
    }
    return centred;
}

// The derivatives of a plane along both axes, times the spacing.
INLINE Tangent differences(__global const real *planes, int plane, __global const real *rings, Shape shape,
                           int ring, int column) {
    __global const real *row = planes + plane_at(shape, plane, ring, 0);
    Tangent sum = {0, 0};
    UNROLL_ON_CPU for (int k = GHOST_RINGS; k > 0; k--) {
        real weight = difference_weight(k);
        sum.theta = MAD(weight,
                        LOAD_UNALIGNED(row + column + k * shape.pitch) -
                            LOAD_UNALIGNED(row + column - k * shape.pitch),
                        sum.theta);
        if (!AXISYMMETRIC)
            sum.phi = MAD(weight, beside(row, column, k, shape.n_phi) - beside(row, column, -k, shape.n_phi),
                          sum.phi);
    }
    if (WALLS)
        sum.theta = one_sided(sum.theta, planes + plane_at(shape, plane, 0, column), rings, shape, ring);
    return sum;
}

typedef struct {
    Tangent u, shear; // the two parts of the strain without trace
    lanes vorticity, divergence;
} Gradient;

// From the differences of its two components.
INLINE Gradient gradient_from(Tangent u, Tangent south, Tangent east, ringwise zonal, ringwise cot,
                              real meridional) {
    lanes stretch = MAD(zonal, east.phi, cot * u.theta), turn = MAD(zonal, south.phi, -cot * u.phi);
    Gradient gradient = {u,
                         {MAD(meridional, south.theta, -stretch), MAD(meridional, east.theta, turn)},
                         MAD(meridional, east.theta, -turn),
                         MAD(meridional, south.theta, stretch)};
    return gradient;
}

// Of the vector in a plane and the next.
INLINE Gradient gradient_of(__global const real *planes, int plane, __global const real *rings, Shape shape,
                            int ring, int column) {
    Tangent u = {LOAD(planes + plane_at(shape, plane, ring, column)),
                 LOAD(planes + plane_at(shape, plane + 1, ring, column))};
    return gradient_from(u, differences(planes, plane, rings, shape, ring, column),
                         differences(planes, plane + 1, rings, shape, ring, column),
                         RINGWISE(rings, shape, RING_ZONAL, ring),
                         RINGWISE(rings, shape, RING_EXACT_CURVATURE, ring), rings_per_length(rings, shape));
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

INLINE void set_pressure_at(lanes *fields, __global const real *state, Gradient gradient,
                            __global const real *rings, __global const real *forces, Shape shape, int ring,
                            int column) {
    lanes g[SITE_VALUES];
    load_site(g, state, shape, ring, column);
    set_pressure(fields, g, bottom_at(forces, shape, ring, column), gradient,
                 RINGWISE(rings, shape, RING_SCALE, ring), RINGWISE(rings, shape, RING_UNSCALE, ring),
                 rings[TABLE_AT(shape, RELAXATION_TIME, 0)]);
}
