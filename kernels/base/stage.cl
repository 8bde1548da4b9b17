// One Runge-Kutta stage, whatever the layout and the collision: its registers and its weights.
#include "kernels/base/bounds.cl"
#include "kernels/base/ends.cl"
#include "kernels/base/registers.cl"
#include "kernels/zonal/filtered.cl"

// A row of `all_times` has the parts of the force that depend on time alone, and then the tracers' bounds.
#define STAGE_SLOTS (GIVEN_TIMES + BOUND_SLOTS * TRACERS)

INLINE void mirror_result(Stage s, int ring, int column) {
    Mirror m = {s.out, false};
    write_ghosts(s, m, ring, column);
}

// Stage number `count` is row count % STAGES of the step's table, and has row `count` of `all_times`.
INLINE Stage stage_at(Context s, int count) {
    s.index = count % STAGES;
    __constant const StageRow *row = STEP_TABLE + s.index;
    s.in = register_of(s, row->in), s.out = register_of(s, row->out);
    s.spare = register_of(s, row->spare), s.later = register_of(s, row->later);
    s.start = s.state;
    s.first = s.index == 0;
    s.ends_step = s.index == STAGES - 1;
    s.is_last = count / STAGES == s.work.last_step;

    // Pairs of weights are made to sum to exactly 1, or round-off would grow the flow at every step.
    real share = row->share;
    s.start_weight = 1 - share;
    s.tendency_weight = share * s.dt;
#if IMEX
    s.in_weight = share;
    s.keep = 1 - s.tendency_weight / (s.tau + s.tendency_weight);
    s.gain = 1 - s.keep;
#else
    s.in_weight = share - s.tendency_weight / s.tau;
    s.keep = 1;
    s.gain = share - s.in_weight;
#endif
    s.times = s.all_times + count * STAGE_SLOTS;
    s.work_weight = s.dt * row->work / 6;
    s.damping = s.rings[TABLE_AT(s.shape, RING_DAMPING, 0)]; // the moments have one for all rings
#if LONG_STEPS || STRESS
    s.solved_origin = s.solved;
#endif
#if LONG_STEPS || LAYERS
    s.damping *= s.top_speed;
#endif
    return s;
}

// The stage as it is seen from so many columns further east, which are whole blocks. A loop that moves the
// pointers, and not the column, has one index for them all.
INLINE Stage moved_east(Stage s, size_t columns) {
    size_t values = columns * VALUES;
    s.in += values, s.start += values, s.out += values, s.spare += values, s.later += values;
    s.planes += columns, s.columns += columns, s.columns_moved += columns;
#if LONG_STEPS || STRESS
    s.solved += columns;
#endif
#if STRESS
    s.stress += values;
#endif
#if LAYERS
    s.face_speeds += columns;
#endif
#if LAYERS && LONG_STEPS
    s.fast_rates += columns;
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
