// One Runge-Kutta stage, whatever the layout and the collision: its weights, and the forces that drive it.

#define DRIVEN (FORMULA_FORCE || STIRRING)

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

#if FORMULA_FORCE
INLINE Tangent formula_force(Stage s, int ring, int column) {
    lanes sin_theta = RING(s, RING_SIN, ring), z = RING(s, RING_COS, ring), theta = RING(s, RING_THETA, ring);
    lanes cos_phi = COLUMNWISE(s.columns, s.shape, COLUMN_WAVES + 2, column);
    lanes sin_phi = COLUMNWISE(s.columns, s.shape, COLUMN_WAVES + 3, column);
    lanes a[5]; // theta, phi, x, y, z
    Given given = {s.times, s.forces + plane_at(s.shape, PLANE_GIVEN, ring, column),
                   plane_at(s.shape, 1, 0, 0) - plane_at(s.shape, 0, 0, 0)};
    case_force(a, given, theta, COLUMNWISE(s.columns, s.shape, COLUMN_PHI, column),
               REAL(1.5707963267948966) - theta, COLUMNWISE(s.columns, s.shape, COLUMN_LON, column),
               sin_theta * cos_phi, sin_theta * sin_phi, z);
    Tangent force = {s.force_unit * (a[0] + (a[2] * cos_phi + a[3] * sin_phi) * z - a[4] * sin_theta),
                     s.force_unit * (a[1] + a[3] * cos_phi - a[2] * sin_phi)};
    return force;
}
#endif

INLINE void book(Stage s, int plane, int ring, int column, lanes power) {
    __global real *energy = s.forces + plane_at(s.shape, plane, ring, column);
    STORE(energy, MAD(s.work_weight, power, LOAD(energy)));
}

// The acceleration by formulas and stirring. Its work is booked on the way.
INLINE Tangent driving_force(Stage s, int ring, int column, Tangent momentum) {
    Tangent a = {0, 0};
#if FORMULA_FORCE
    a = formula_force(s, ring, column);
#endif
    if (STIRRING) {
        a.theta = MAD(s.stirring, LOAD(s.forces + plane_at(s.shape, PLANE_STIR, ring, column)), a.theta);
        a.phi = MAD(s.stirring, LOAD(s.forces + plane_at(s.shape, PLANE_STIR + 1, ring, column)), a.phi);
    }
    if (DRIVEN) book(s, PLANE_WORK, ring, column, dot_of(momentum, a));
    return a;
}

// The stage's weighted sum, before relaxation. `g` comes as the state that the stage reads.
INLINE void combine(lanes *g, const lanes *t, Stage s, int ring, int column) {
    UNROLL for (int p = 0; p < VALUES; p++) g[p] = MAD(s.tendency_weight, t[p], s.in_weight * g[p]);
    if (s.first) return;
    __global const real *start = s.start + cell_at(s.shape, ring, column);
    UNROLL for (int p = 0; p < VALUES; p++) g[p] =
        MAD(s.start_weight, LOAD(start + p * VALUE_STEP(s.shape)), g[p]);
}
