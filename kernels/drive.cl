// The forces and sources that drive the fluid, and the work that they do.

#define DRIVEN (ACCELERATED || STIRRING)

// What acts on the fluid at a site, in the solver's units but for the tracers, which keep the user's.
typedef struct {
    Tangent a;
    lanes source, drag, of_tracer[TRACERS + 1], stiffness;
} Drive;

// `flow.excess` must be the surface's.
INLINE Drive formula_drive(Stage s, int ring, int column, Flow flow, const lanes *q) {
    Drive d = {{0, 0}, 0, s.drag, {0}, 0};
#if FORMULA_FORCE
    lanes sin_theta = RING(s, RING_SIN, ring), z = RING(s, RING_COS, ring), theta = RING(s, RING_THETA, ring);
    lanes cos_phi = COLUMNWISE(s.columns, s.shape, COLUMN_WAVES + 2, column);
    lanes sin_phi = COLUMNWISE(s.columns, s.shape, COLUMN_WAVES + 3, column);
    ringwise density = RING(s, UNIT_DENSITY, ring), speed = RING(s, UNIT_SPEED, ring),
             time = RING(s, UNIT_TIME, ring);
    lanes a[FORCE_TRACER + TRACERS +
            1]; // the acceleration along theta, phi, x, y and z; and last the stiffness
    Given given = {s.rings + RING_TABLES * s.shape.padded_rings, s.times,
                   s.forces + plane_at(s.shape, PLANE_GIVEN, ring, column),
                   plane_at(s.shape, 1, 0, 0) - plane_at(s.shape, 0, 0, 0)};
    case_force(a, given, q, theta, COLUMNWISE(s.columns, s.shape, COLUMN_PHI, column),
               REAL(1.5707963267948966) - theta, COLUMNWISE(s.columns, s.shape, COLUMN_LON, column),
               sin_theta * cos_phi, sin_theta * sin_phi, z, density * flow.density, density * flow.density,
               density * (RING(s, LEVEL_AT_REST, ring) + flow.excess), speed * flow.u.theta,
               speed * flow.u.phi, speed * sqrt(dot_of(flow.u, flow.u)));
    d.a.theta = s.force_unit * (a[0] + (a[2] * cos_phi + a[3] * sin_phi) * z - a[4] * sin_theta);
    d.a.phi = s.force_unit * (a[1] + a[3] * cos_phi - a[2] * sin_phi);
    d.source = time / density * a[FORCE_SOURCE];
    if (FORMULA_DRAG) d.drag = time * a[FORCE_DRAG];
    FOR_TRACERS(k) d.of_tracer[k] = time * a[FORCE_TRACER + k];
    d.stiffness = time * a[FORCE_TRACER + TRACERS];
#endif
    return d;
}

INLINE void book(Stage s, int plane, int ring, int column, lanes power) {
    __global real *energy = s.forces + plane_at(s.shape, plane, ring, column);
    STORE(energy, MAD(s.work_weight, power, LOAD(energy)));
}

// By formulas and stirring. The work, and what the source brings, are booked on the way. A stage may take a
// tracer a little out of its range, where a formula such as sqrt(q) need not hold.
INLINE Drive drive_at(Stage s, int ring, int column, Flow flow, const lanes *q, Tangent momentum) {
    lanes within[TRACERS + 1];
    FOR_TRACERS(k) {
        __global const real *bounds = tracer_bounds(s) + BOUND_SLOTS * k;
        within[k] = larger(bounds[BOUND_LOW], smaller(bounds[BOUND_HIGH], q[k]));
    }
    Drive d = formula_drive(s, ring, column, flow, within);
    if (STIRRING) {
        d.a.theta = MAD(s.stirring, LOAD(s.forces + plane_at(s.shape, PLANE_STIR, ring, column)), d.a.theta);
        d.a.phi = MAD(s.stirring, LOAD(s.forces + plane_at(s.shape, PLANE_STIR + 1, ring, column)), d.a.phi);
    }
    if (DRIVEN) book(s, PLANE_WORK, ring, column, dot_of(momentum, d.a));
    if (SOURCE) {
        lanes potential = SHALLOW_WATER ? 2 * flow.excess : log1p(flow.excess);
        book(s, PLANE_SOURCE, ring, column, d.source * MAD(REAL(0.5), dot_of(flow.u, flow.u), potential));
        book(s, PLANE_SOURCE + 1, ring, column, d.source);
    }
    return d;
}
