// The powers of the Laplacian that long steps take implicitly: see docs/equations.md. IMPLICIT_VALUES has a
// bit for each value of the state that they change. Before the waves' solve, a stage's register gets their
// solution in place of its known part, and the change is kept in planes.
#include "kernels/forcing/drive.cl"
#include "kernels/operators/central.cl"
#include "templates/passes/reduce.cl"

#define IS_IMPLICIT(v) (IMPLICIT_VALUES >> (v)&1)
#define FOR_IMPLICIT(v) UNROLL for (int v = 0; v < VALUES; v++) if (IS_IMPLICIT(v))
#define IMPLICIT_BEFORE(v) popcount(IMPLICIT_VALUES &((1 << (v)) - 1))
#define SOLVED_PLANE(v)                                                                                      \
    ((v) < FLUID ? PLANE_KNOWN_MOMENTUM + (v)-J_THETA                                                        \
                 : PLANE_SOLVED_TRACERS + IMPLICIT_BEFORE(v) - 2 * IS_IMPLICIT(J_THETA))

INLINE __global real *change_of_value(Stage s, int v, int ring, int column) {
    return in_plane(s, PLANE_IMPLICIT_CHANGES + IMPLICIT_BEFORE(v), ring, column);
}

INLINE lanes before_solves(lanes value, Stage s, int v, int ring, int column) {
    return IS_IMPLICIT(v) ? value - LOAD(change_of_value(s, v, ring, column)) : value;
}

// These passes run again for the tracers once the step has ended, and their first operand says so. What the
// last stage has added to its solution then goes through that stage's solve too.
INLINE __global real *solved_register(Stage s) {
    return s.work.operands[0] ? s.out : register_of(s, STEP_TABLE[s.index].in);
}

INLINE void known_parts(Stage s, int ring) {
    bool has_ended = s.work.operands[0];
    FOR_OWN_COLUMNS(column, LANES)
        FOR_IMPLICIT(v) {
            lanes value = LOAD(solved_register(s) + cell_at(s.shape, ring, column) + v * BLOCK);
            STORE(in_plane(s, SOLVED_PLANE(v), ring, column),
                  has_ended ? before_solves(value, s, v, ring, column) : value);
        }
    GROUP_BARRIER(CLK_GLOBAL_MEM_FENCE);
    if (IS_IMPLICIT(J_THETA) && rings_from_end(s.shape, ring) < GHOST_RINGS)
        mirror_ring(s, PLANE_KNOWN_MOMENTUM, 2, 2, ring);
}

#if IMPLICIT_MOMENTUM
INLINE void known_curl(Stage s, int ring, int column) {
    STORE(in_plane(s, PLANE_CURLS, ring, column),
          curl_of(s, PLANE_KNOWN_MOMENTUM, PLANE_KNOWN_MOMENTUM + 1, ring, column));
}
#endif

// A step's error shows in how the change of its last solve differs from that of its first.
INLINE void keep_change(lanes change, Stage s, int v, int ring, int column) {
    __global real *bend = in_plane(s, PLANE_IMPLICIT_BENDS + IMPLICIT_BEFORE(v), ring, column);
    STORE(change_of_value(s, v, ring, column), change);
    if (s.is_last && s.index == 1) STORE(bend, change);
    if (s.is_last && s.ends_step) STORE(bend, change - LOAD(bend));
}

// The momentum changes by e_r x grad of the stream function that the solves have left.
INLINE void turn_momentum(lanes *g, Stage s, int ring, int column) {
    Tangent change = {-eastward_slope(s, PLANE_CHANGED_STREAM, ring, column),
                      southward_slope(s, PLANE_CHANGED_STREAM, 1, ring, column)};
    g[J_THETA] += change.theta, g[J_PHI] += change.phi;
    keep_change(change.theta, s, J_THETA, ring, column);
    keep_change(change.phi, s, J_PHI, ring, column);
    add_to_budget(s, PLANE_WORK, ring, column,
                  dot_of(flow_at(s, g, ring, column).u, change) / s.implicit_step);
}

INLINE void take_solutions(Stage s, int ring, int column) {
    Mirror state = {solved_register(s), false};
    bool has_ended = s.work.operands[0];
    lanes g[VALUES];
    load_site(g, state.values, s.shape, ring, column);
    if (IS_IMPLICIT(J_THETA) && !has_ended) turn_momentum(g, s, ring, column);
    FOR_IMPLICIT(v) {
        lanes solved = v < FLUID ? g[v] : LOAD(in_plane(s, SOLVED_PLANE(v), ring, column));
        if (v >= FLUID && !has_ended) keep_change(solved - g[v], s, v, ring, column);
        STORE(state.values + cell_at(s.shape, ring, column) + v * BLOCK, solved);
    }
    write_ghosts(s, state, ring, column);
}

// The IMPLICIT_ columns. Both parts of the momentum count for one field, which has no mean.
INLINE void implicit_bends(lanes *found, Stage s, int ring, int column) {
    FOR_IMPLICIT(v) {
        int own = first_implicit_column(TRACERS) + IMPLICIT_COLUMNS * (v < FLUID ? 0 : 1 + v - FLUID);
        lanes value = LOAD(s.state + cell_at(s.shape, ring, column) + v * BLOCK),
              bend = LOAD(in_plane(s, PLANE_IMPLICIT_BENDS + IMPLICIT_BEFORE(v), ring, column));
        if (v >= FLUID) include(found, own + IMPLICIT_MEAN, value, s.shape, column);
        include(found, own + IMPLICIT_SQUARE, value * value, s.shape, column);
        include(found, own + IMPLICIT_BEND, bend * bend, s.shape, column);
    }
}
