// The forces and sources that drive the fluid, and the work that they do.

#define DRIVEN (ACCELERATED || STIRRING || (POTENTIAL && !TILTS_SURFACE))

// What acts on the fluid at a site, in the solver's units but for the tracers, which keep the user's.
typedef struct {
    Tangent a;
    lanes source, drag, of_tracer[TRACERS + 1], stiffness, potential;
} Drive;

// By how much a potential raises the surface that the faces see.
INLINE lanes tilt_at(Stage s, int ring, int column) {
    return LOAD(s.forces + plane_at(s.shape, PLANE_POTENTIAL, ring, column));
}

// Adds the force of a potential that does not.
INLINE Tangent with_potential(Tangent a, Stage s, int ring, int column) {
    a.theta += LOAD(s.forces + plane_at(s.shape, PLANE_POTENTIAL + 1, ring, column));
    a.phi += LOAD(s.forces + plane_at(s.shape, PLANE_POTENTIAL + 2, ring, column));
    return a;
}

// A formula may divide by the depth. Where there is none, only a source that is finite counts.
INLINE Drive where_wet(Drive d, lanes density) {
    mask is_wet = IS_WET(density);
    d.a.theta = is_wet ? d.a.theta : (lanes)0, d.a.phi = is_wet ? d.a.phi : (lanes)0;
    d.drag = is_wet ? d.drag : (lanes)0, d.stiffness = is_wet ? d.stiffness : (lanes)0;
    d.source = is_wet || fabs(d.source) < INFINITY ? d.source : (lanes)0;
    FOR_TRACERS(k) d.of_tracer[k] = is_wet ? d.of_tracer[k] : (lanes)0;
    return d;
}

// The case's formulas at a site.
INLINE Drive formula_drive(Stage s, int ring, int column, Flow flow, const lanes *q) {
    Drive d = {{0, 0}, 0, s.drag, {0}, 0, 0};
#if FORMULA_FORCE
    lanes cos_phi = COLUMNWISE(s.columns, s.shape, COLUMN_WAVES + 2, column);
    lanes sin_phi = COLUMNWISE(s.columns, s.shape, COLUMN_WAVES + 3, column);
    ringwise density = RING(s, UNIT_DENSITY, ring), speed = RING(s, UNIT_SPEED, ring),
             time = RING(s, UNIT_TIME, ring);
    lanes a[FORCE_TRACER + TRACERS +
            1]; // the acceleration along theta, phi, x, y and z; and last the stiffness
    Given given = {s.rings + RING_TABLES * s.shape.padded_rings + shell_table_values(SPEEDS), s.times,
                   s.forces + plane_at(s.shape, PLANE_GIVEN, ring, column), plane_step(s.shape)};
    case_force(a, given, q, variables_at(flow, s.rings, s.columns, s.shape, ring, column));
    d.a.theta = s.force_unit * (a[0] + (a[2] * cos_phi + a[3] * sin_phi) * RING(s, RING_DR, ring) +
                                a[4] * RING(s, RING_DZ, ring));
    d.a.phi = s.force_unit * (a[1] + a[3] * cos_phi - a[2] * sin_phi);
    d.source = time / density * a[FORCE_SOURCE];
    if (FORMULA_DRAG) d.drag = time * a[FORCE_DRAG];
    FOR_TRACERS(k) d.of_tracer[k] = time * a[FORCE_TRACER + k];
    d.stiffness = time * a[FORCE_TRACER + TRACERS];
    d.potential = (a[FORCE_POTENTIAL] - RING(s, MEAN_POTENTIAL, ring)) / speed / speed;
    if (COASTS) d = where_wet(d, flow.density);
#endif
    return d;
}

INLINE void add_to_budget(Stage s, int plane, int ring, int column, lanes power) {
    __global real *energy = s.forces + plane_at(s.shape, plane, ring, column);
    STORE(energy, MAD(s.work_weight, power, LOAD(energy)));
}

INLINE lanes within_bounds(lanes q, Stage s, int tracer) {
    __global const real *bounds = tracer_bounds(s) + BOUND_SLOTS * tracer;
    return larger(bounds[BOUND_LOW], smaller(bounds[BOUND_HIGH], q));
}

// By formulas and stirring. The work, and what the source brings, are added to the budget on the way. A stage
// may take a tracer a little out of its range, where a formula such as sqrt(q) need not hold.
INLINE Drive drive_at(Stage s, int ring, int column, Flow flow, const lanes *q, Tangent momentum,
                      lanes least_source) {
    lanes within[TRACERS + 1];
    FOR_TRACERS(k) within[k] = within_bounds(q[k], s, k);
    Drive d = formula_drive(s, ring, column, flow, within);
    if (COASTS) d.source = larger(least_source, d.source);
    if (POTENTIAL && !TILTS_SURFACE) d.a = with_potential(d.a, s, ring, column);
    if (STIRRING) {
        d.a.theta = MAD(s.stirring, LOAD(s.forces + plane_at(s.shape, PLANE_STIR, ring, column)), d.a.theta);
        d.a.phi = MAD(s.stirring, LOAD(s.forces + plane_at(s.shape, PLANE_STIR + 1, ring, column)), d.a.phi);
    }
    if (DRIVEN) add_to_budget(s, PLANE_WORK, ring, column, dot_of(momentum, d.a));
    if (SOURCE) {
        lanes potential = SHALLOW_WATER
                              ? 2 * flow.surface
                              : log1p(COASTS ? larger(flow.surface, (real)DRY_DEPTH - 1) : flow.surface);
        add_to_budget(s, PLANE_SOURCE, ring, column,
                      d.source * MAD(REAL(0.5), dot_of(flow.u, flow.u), potential));
        add_to_budget(s, PLANE_SOURCE + 1, ring, column, d.source);
    }
    return d;
}
