// The passes that find a stage's velocity, and from that its viscous stress.
#include "kernels/moments/faces.cl"
#include "kernels/operators/balanced.cl"
#if SOLVES_IN_WALK
#include "kernels/long_steps/transport.cl"
#endif

// In a long step a wall's ghost takes the image of its ring's, as the solve would not keep the wall's grip.
INLINE void find_own_state(lanes *g, Stage s, int ring, int column) {
#if SOLVES_IN_WALK
    bool last = !is_northern(s.shape, ring),
         is_image = has_wall(s.shape, last) && rings_from(s.shape, last, ring) < 0;
    int own = is_image ? ring_at(s.shape, last, -1 - rings_from(s.shape, last, ring)) : ring;
    load_site(g, s.in, s.shape, own, column);
    apply_solve(g, s, own, column);
#if WALLS
    if (is_image) reflect_state(g, bottom_at(s, own, column), wall_at(s, last));
#endif
#else
    load_site(g, s.in, s.shape, ring, column);
#endif
}

// On the ghost rings too. It is the momentum over viscous_level(). With coasts, the depth takes the surface's
// plane.
INLINE void velocity(Stage s, int ring) {
    Shape shape = s.shape;
    __global real *solved = s.solved;
    FOR_OWN_COLUMNS(column, SITE_COLUMNS) {
        lanes g[VALUES];
        find_own_state(g, s, ring, column);
        g[EXCESS] = viscous_surface(g[EXCESS], bottom_at(s, ring, column));
        Tangent j = {g[J_THETA], g[J_PHI]}, v = LEVEL_IS_MEAN ? j : flow_of(g, 0, 1, 1).u;
        if (s.first || !SOLVES_IN_WALK)
            STORE(solved + solved_at(shape, SOLVED_SURFACE, ring, column),
                  COASTS ? flow_of(g, bottom_at(s, ring, column), 1, 1).density : g[EXCESS]);
        STORE(solved + solved_at(shape, SOLVED_VELOCITY, ring, column), v.theta);
        STORE(solved + solved_at(shape, SOLVED_VELOCITY + 1, ring, column), v.phi);
    }
    GROUP_BARRIER(CLK_GLOBAL_MEM_FENCE);
    for (int plane = COASTS ? SOLVED_SURFACE : SOLVED_VELOCITY;
         plane < SOLVED_PLANES && STRESS && !AXISYMMETRIC; plane++) {
        __global real *row = solved + solved_at(shape, plane, ring, 0);
        wrap_row(row, row, 0, shape);
    }
}

#if STRESS
#if COASTS
// On the face between a cell and the one `step` values on. It vanishes with either depth, so the water does
// not slip along a coast, and the momentum of a deep cell does not swamp a thin one.
INLINE lanes on_face(__global const real *values, __global const real *depths, index_t step) {
    lanes own = LOAD(depths), other = LOAD_UNALIGNED(depths + step);
    lanes mean = TOPOGRAPHY ? MAD(other, LOAD(values), own * LOAD_UNALIGNED(values + step)) / (own + other)
                            : REAL(0.5) * (LOAD(values) + LOAD_UNALIGNED(values + step));
    return IS_WET(smaller(own, other)) ? mean : (lanes)0;
}

// A derivative along one direction. Where the depth changes by more than twice, it is of second order.
INLINE lanes beside_coast(lanes open, __global const real *values, __global const real *depths, index_t step,
                          ringwise per_width) {
    lanes least = LOAD(depths), most = least;
    UNROLL for (int k = -GHOST_RINGS; k <= GHOST_RINGS; k++) {
        lanes depth = LOAD_UNALIGNED(depths + k * step);
        least = smaller(least, depth), most = larger(most, depth);
    }
    mask is_rough = 2 * least <= most;
    if (!ANY(is_rough)) return open;
    return is_rough ? per_width * (on_face(values, depths, step) - on_face(values, depths, -step)) : open;
}
#endif

INLINE Tangent velocity_gradient(Stage s, int component, int ring, int column) {
    __global const real *plane =
        s.solved + solved_at(s.shape, SOLVED_VELOCITY + component, 0, 0) - solved_at(s.shape, 0, 0, 0);
    Tangent gradient = solved_gradient(plane, plane, -1, s.rings, s.shape, ring, column);
#if COASTS
    index_t at = solved_at(s.shape, SOLVED_SURFACE, ring, column);
    gradient.theta =
        beside_coast(gradient.theta, plane + at, s.solved + at, SOLVED_STEP(s.shape), rings_per_length(s));
    if (!AXISYMMETRIC)
        gradient.phi = beside_coast(gradient.phi, plane + at, s.solved + at, 1, RING(s, RING_ZONAL, ring));
#endif
    return gradient;
}

// The stress of the equations in docs/method.md. Shallow water has no bulk viscosity.
INLINE void viscous_stress(Stage s, int ring) {
    Shape shape = s.shape;
    __global const real *solved = s.solved;
    Mirror mirror = {s.stress, true};
    ringwise cot = RING(s, RING_CURVATURE, ring);
    FOR_OWN_COLUMNS(column, SITE_COLUMNS) {
        Tangent south = velocity_gradient(s, SOUTHWARD, ring, column),
                east = velocity_gradient(s, EASTWARD, ring, column);
        lanes stretch = MAD(cot, LOAD(solved + solved_at(shape, SOLVED_VELOCITY, ring, column)), east.phi);
        lanes turn = MAD(-cot, LOAD(solved + solved_at(shape, SOLVED_VELOCITY + 1, ring, column)), south.phi);
        lanes held = LOAD(solved + solved_at(shape, SOLVED_SURFACE, ring, column));
        lanes level = viscous_level(COASTS ? held - 1 : held);
        lanes viscosity = s.tau * level * viscous_temperature(level);
        if (COASTS) viscosity = IS_WET(held) ? viscosity : (lanes)0;
        const lanes stress[] = {SHALLOW_WATER ? south.theta - stretch : 2 * south.theta, east.theta + turn,
                                SHALLOW_WATER ? stretch - south.theta : 2 * stretch};
        UNROLL for (int k = 0; k < 3; k++)
            store_value(s.stress + cell_at(shape, ring, column) + k * VALUE_STEP(shape),
                        viscosity * stress[k], shape, ring);
        write_ghosts(s, mirror, ring, column);
    }
}
#endif
