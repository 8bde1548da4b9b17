// One Runge-Kutta stage, whatever the layout and the collision: its weights, and the forces that drive it.

#define DRIVEN (ACCELERATED || STIRRING)

// Every kernel that takes part in a stage starts with these. Stage number `count` is stage count % 3 of its
// step, and has that row of `times`, which holds the parts of the force that depend on time alone.
#define STAGE_PARAMETERS                                                                                     \
    __global real *state0, __global real *state1, __global real *state2,                                     \
        __global const real *restrict rings, __global const real *restrict columns, __global real *forces,   \
        __global const real *restrict times, Shape shape, int count, real dt, real tau, real force_unit,     \
        real stirring, real drag

#define STAGE_AT(count)                                                                                      \
    stage_at(state0, state1, state2, rings, columns, forces, times, shape, count, dt, tau, force_unit,       \
             stirring, drag)

typedef struct {
    __global const real *in, *start, *rings, *columns, *times;
    __global real *out, *spare, *forces;
    Shape shape;
    bool first;
    real start_weight, in_weight, tendency_weight, keep, gain; // out = keep (the weighted sum) + gain f_eq
    real work_weight, force_unit, stirring, drag, damping;
} Stage;

#define RING(stage, which, ring) RINGWISE((stage).rings, (stage).shape, which, ring)

INLINE Stage stage_at(STAGE_PARAMETERS) {
    int index = count % 3;
    Stage s;
    s.in = index == 0 ? state0 : index == 1 ? state1 : state2;
    s.out = index == 0 ? state1 : index == 1 ? state2 : state0;
    s.spare = index == 1 ? state2 : state1;
    s.start = state0;
    s.rings = rings;
    s.columns = columns;
    s.forces = forces;
    s.shape = shape;
    s.first = index == 0;

    // Pairs of weights are made to sum to exactly 1, or round-off would grow the flow at every step.
    real share = index == 0 ? 1 : index == 1 ? REAL(0.25) : REAL(2.0) / 3;
    s.start_weight = 1 - share;
    s.tendency_weight = share * dt;
#if IMEX
    s.in_weight = share;
    s.keep = 1 - s.tendency_weight / (tau + s.tendency_weight);
    s.gain = 1 - s.keep;
#else
    s.in_weight = share - s.tendency_weight / tau;
    s.keep = 1;
    s.gain = share - s.in_weight;
#endif
    s.times = times + count * GIVEN_TIMES;
    s.work_weight = dt * (index == 2 ? 4 : 1) / 6;
    s.force_unit = force_unit;
    s.stirring = stirring;
    s.drag = drag;
    s.damping = rings[TABLE_AT(shape, RING_DAMPING, 0)]; // the moments have one for all rings
    return s;
}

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
    Given given = {s.times, s.forces + plane_at(s.shape, PLANE_GIVEN, ring, column),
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

// By formulas and stirring. The work, and what the source brings, are booked on the way.
INLINE Drive drive_at(Stage s, int ring, int column, Flow flow, const lanes *q, Tangent momentum) {
    Drive d = formula_drive(s, ring, column, flow, q);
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

// New mass has the fluid's own concentrations.
INLINE void add_tracer_sources(lanes *t, const Drive *d, lanes density, const lanes *q) {
    FOR_TRACERS(k) {
        if (SOURCE) t[FLUID + k] = MAD(q[k], d->source, t[FLUID + k]);
        if (TRACER_SOURCES >> k & 1) t[FLUID + k] = MAD(density, d->of_tracer[k], t[FLUID + k]);
    }
}

// The stage's weighted sum, before relaxation. `g` comes as the state that the stage reads.
INLINE void combine(lanes *g, const lanes *t, Stage s, int ring, int column) {
    UNROLL for (int p = 0; p < VALUES; p++) g[p] = MAD(s.tendency_weight, t[p], s.in_weight * g[p]);
    if (s.first) return;
    __global const real *start = s.start + cell_at(s.shape, ring, column);
    UNROLL for (int p = 0; p < VALUES; p++) g[p] =
        MAD(s.start_weight, LOAD(start + p * VALUE_STEP(s.shape)), g[p]);
}
