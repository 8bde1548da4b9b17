// One Runge-Kutta stage, whatever the layout and the collision: its registers and its weights.

// Every kernel that takes part in a stage starts with these. Stage number `count` is row count % STAGES of
// the step's table, and has row `count` of `times`, which holds the parts of the force that depend on time
// alone, and then the tracers' bounds.
#define STAGE_PARAMETERS                                                                                     \
    __global real *state0, __global real *state1, __global real *state2,                                     \
        __global const real *restrict rings, __global const real *restrict columns, __global real *forces,   \
        __global const real *restrict times, Shape shape, int count, real dt, real tau, real force_unit,     \
        real stirring, real drag FURTHER_PARAMETERS

#define STAGE_ARGUMENTS                                                                                      \
    state0, state1, state2, rings, columns, forces, times, shape, count, dt, tau, force_unit, stirring,      \
        drag FURTHER_ARGUMENTS
#define OWN_STAGE stage_at(STAGE_ARGUMENTS)

#if LONG_STEPS
#define FURTHER_PARAMETERS                                                                                   \
    , __global real *state3, __global real *stress, __global real *solved, real top_speed, real lift,        \
        real push, int last_step
#define FURTHER_ARGUMENTS , state3, stress, solved, top_speed, lift, push, last_step
#define REGISTER(which) ((which) == 0 ? state0 : (which) == 1 ? state1 : (which) == 2 ? state2 : state3)
#else
#if STRESS
#define FURTHER_PARAMETERS , __global real *stress, __global real *solved
#define FURTHER_ARGUMENTS , stress, solved
#else
#define FURTHER_PARAMETERS
#define FURTHER_ARGUMENTS
#endif
#define REGISTER(which) ((which) == 0 ? state0 : (which) == 1 ? state1 : state2)
#endif

typedef struct {
    __global const real *in, *rings, *columns, *times;
    __global real *start, *out, *spare, *forces;
    Shape shape;
    bool first, ends_step;
    bool leaves_friction;                                      // to a pass of the walk's own
    bool is_far_from_walls;                                    // if the walk knows that
    size_t columns_moved;                                      // by moved_east()
    real start_weight, in_weight, tendency_weight, keep, gain; // out = keep (the weighted sum) + gain f_eq
    real dt, work_weight, force_unit, stirring, drag, damping;
#if LONG_STEPS || STRESS
    __global real *stress, *solved, *solved_origin;
    real tau;
#endif
#if LONG_STEPS
    __global real *later;
    int index;
    bool is_last; // its step is the last before a survey
    real top_speed;
    real lift; // the square of the implicit waves' speed, less that at rest
    real push; // the solve has taken this many times the surface's gradient from the momentum
#endif
} Stage;

#define RING(stage, which, ring) RINGWISE((stage).rings, (stage).shape, which, ring)

#define STAGE_SLOTS (GIVEN_TIMES + BOUND_SLOTS * TRACERS)

INLINE int filter_row(Stage s, int ring) {
    return (int)s.rings[TABLE_AT(s.shape, RING_FILTER_ROW, ring)];
}

INLINE bool is_filtered(Stage s, int ring) {
    return FILTER && filter_row(s, ring) >= 0;
}

// The slab's filtered rings are numbered from the north.
INLINE int filtered_ring(__global const real *rings, Shape shape, int number) {
    return (int)rings[TABLE_AT(shape, RING_OF_FILTER_ROW, number)];
}

INLINE void mirror_result(Stage s, int ring, int column) {
    Mirror m = {s.out, s.rings, s.forces, s.shape, false};
    write_ghosts(m, ring, column);
}

INLINE __global const real *tracer_bounds(Stage s) {
    return s.times + GIVEN_TIMES;
}

// A row of the step's table: see src/method/stepper.h.
typedef struct {
    int is_there, adds;
    real first, implicit, own, tendency;
} StageSum;

typedef struct {
    int in, out, later, spare;
    real work, share;
    StageSum sums[STAGE_SUMS];
} StageRow;

__constant StageRow STEP_TABLE[STAGES] = STAGE_ROWS;

INLINE Stage stage_at(STAGE_PARAMETERS) {
    int index = count % STAGES;
    __constant const StageRow *row = STEP_TABLE + index;
    Stage s;
    s.in = REGISTER(row->in);
    s.out = REGISTER(row->out);
    s.spare = REGISTER(row->spare);
    s.start = state0;
    s.rings = rings;
    s.columns = columns;
    s.forces = forces;
    s.shape = shape;
    s.first = index == 0;
    s.ends_step = index == STAGES - 1;
    s.leaves_friction = s.is_far_from_walls = false;
    s.columns_moved = 0;

    // Pairs of weights are made to sum to exactly 1, or round-off would grow the flow at every step.
    real share = row->share;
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
    s.times = times + count * STAGE_SLOTS;
    s.dt = dt;
    s.work_weight = dt * row->work / 6;
    s.force_unit = force_unit;
    s.stirring = stirring;
    s.drag = drag;
    s.damping = rings[TABLE_AT(shape, RING_DAMPING, 0)]; // the moments have one for all rings
#if LONG_STEPS || STRESS
    s.stress = stress;
    s.solved = s.solved_origin = solved;
    s.tau = tau;
#endif
#if LONG_STEPS
    s.later = REGISTER(row->later);
    s.index = index;
    s.is_last = count / STAGES == last_step;
    s.top_speed = top_speed;
    s.lift = lift;
    s.push = push;
    s.damping *= top_speed;
#endif
    return s;
}

// The stage as it is seen from so many columns further east, which are whole blocks. A loop that moves the
// pointers, and not the column, has one index for them all.
INLINE Stage moved_east(Stage s, size_t columns) {
    size_t values = columns * VALUES;
    s.in += values, s.start += values, s.out += values, s.spare += values;
    s.forces += columns, s.columns += columns, s.columns_moved += columns;
#if LONG_STEPS || STRESS
    s.stress += values, s.solved += columns;
#endif
#if LONG_STEPS
    s.later += values;
#endif
    return s;
}

// The stage's weighted sum, before relaxation. `g` comes as the state that the stage reads.
INLINE void combine(lanes *g, const lanes *t, Stage s, int ring, int column) {
    UNROLL for (int p = 0; p < VALUES; p++) g[p] = MAD(s.tendency_weight, t[p], s.in_weight * g[p]);
    if (s.first) return;
    __global const real *start = s.start + cell_at(s.shape, ring, column);
    UNROLL for (int p = 0; p < VALUES; p++) g[p] =
        MAD(s.start_weight, LOAD(start + p * VALUE_STEP(s.shape)), g[p]);
}
