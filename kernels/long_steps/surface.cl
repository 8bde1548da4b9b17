// The two ends of the solve for the surface.
#include "kernels/operators/balanced.cl"

// What the solve starts from: the stage's register, or a stack's fast mode.
#if LAYERS
#define KNOWN_WAVES(own) s.fast_mode
#else
#define KNOWN_WAVES(own) (own)
#endif

// The right-hand side of the surface's equation, ready for its transform. `weight` is the implicit step.
INLINE lanes known_side(__global const real *state, real weight, __global const real *rings, Shape shape,
                        int ring, int column) {
    lanes known = LOAD(state + cell_at(shape, ring, column));
    return MAD(-weight, momentum_divergence(state, rings, shape, ring, column), known) *
           (REAL(0.5) / shape.n_phi);
}

// Completes a row of the solved surface with its margins, and with its ghosts beyond the ends.
INLINE void spread_row(Context s, int ring) {
    Shape shape = s.shape;
    __global real *solved = s.solved;
    __global real *row = solved + solved_at(shape, SOLVED_SURFACE, ring, 0);
    int n_phi = shape.n_phi;
    wrap_row(row, row, 0, shape);
    ROLLED for (int south = 0, beyond; south < 2; south++) {
        if (!find_ghost(shape, ring, south, SOLVED_GHOSTS, &beyond) || beyond < -SOLVED_GHOSTS ||
            beyond >= shape.rings + SOLVED_GHOSTS)
            continue;
        __global real *ghost = solved + solved_at(shape, SOLVED_SURFACE, beyond, 0);
        FOR_OWN_COLUMNS(column, LANES)
            STORE(ghost + column, LOAD_UNALIGNED(row + ghost_column(shape, south, column)));
        wrap_row(ghost, row, ghost_column(shape, south, 0), shape);
    }
}
