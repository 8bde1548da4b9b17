// The passes that come before a stage of a long step, in some variants. On a GPU a work-group takes one ring.

#if VELOCITY_PLANES
// The stage's own state. A wall's ghost takes the image of its ring's, as the solve would not keep the wall's
// grip.
INLINE void find_own_state(lanes *g, Stage s, int ring, int column) {
    bool last = !is_northern(s.shape, ring),
         is_image = has_wall(s.shape, last) && rings_from(s.shape, last, ring) < 0;
    int own = is_image ? ring_at(s.shape, last, -1 - rings_from(s.shape, last, ring)) : ring;
    load_site(g, s.in, s.shape, own, column);
    apply_solve(g, s, own, column);
#if WALLS
    if (is_image)
        reflect_state(g, bottom_at(s.forces, s.shape, own, column), wall_at(s.rings, s.shape, last));
#endif
}

// On the ghost rings too.
INLINE void find_velocity(Stage s, int ring) {
    Shape shape = s.shape;
    __global real *solved = s.solved;
    FOR_OWN_COLUMNS(column, LANES) {
        lanes g[VALUES];
        find_own_state(g, s, ring, column);
        Tangent v = flow_of(g, 0, 1, 1).u;
        if (s.first) STORE(solved + solved_at(shape, SOLVED_SURFACE, ring, column), g[EXCESS]);
        STORE(solved + solved_at(shape, SOLVED_VELOCITY, ring, column), v.theta);
        STORE(solved + solved_at(shape, SOLVED_VELOCITY + 1, ring, column), v.phi);
    }
    GROUP_BARRIER(CLK_GLOBAL_MEM_FENCE);
    for (int k = 0; k < 2 && STRESS; k++) {
        __global real *row = solved + solved_at(shape, SOLVED_VELOCITY + k, ring, 0);
        wrap_row(row, row, 0, shape);
    }
}
#endif

#if STRESS
INLINE Tangent velocity_gradient(Stage s, int component, int ring, int column) {
    __global const real *plane =
        s.solved + solved_at(s.shape, SOLVED_VELOCITY + component, 0, 0) - solved_at(s.shape, 0, 0, 0);
    return solved_gradient(plane, plane, -1, s.rings, s.shape, ring, column);
}

// The stress of the equations in docs/method.md. Shallow water has no bulk viscosity.
INLINE void find_stress(Stage s, int ring) {
    Shape shape = s.shape;
    __global const real *solved = s.solved;
    Mirror mirror = {s.stress, s.rings, s.forces, shape, true};
    real cot = RING(s, RING_CURVATURE, ring);
    FOR_OWN_COLUMNS(column, LANES) {
        Tangent south = velocity_gradient(s, SOUTHWARD, ring, column),
                east = velocity_gradient(s, EASTWARD, ring, column);
        lanes stretch = MAD(cot, LOAD(solved + solved_at(shape, SOLVED_VELOCITY, ring, column)), east.phi);
        lanes turn = MAD(-cot, LOAD(solved + solved_at(shape, SOLVED_VELOCITY + 1, ring, column)), south.phi);
        lanes level = 1 + LOAD(solved + solved_at(shape, SOLVED_SURFACE, ring, column));
        lanes viscosity = SHALLOW_WATER ? s.tau * level * level : s.tau * level;
        __global real *site = s.stress + cell_at(shape, ring, column);
        STORE(site, viscosity * (SHALLOW_WATER ? south.theta - stretch : 2 * south.theta));
        STORE(site + BLOCK, viscosity * (east.theta + turn));
        STORE(site + 2 * BLOCK, viscosity * (SHALLOW_WATER ? stretch - south.theta : 2 * stretch));
        write_ghosts(mirror, ring, column);
    }
}
#endif

#if GPU_LAYOUT
__kernel void velocity(STAGE_PARAMETERS) {
    find_velocity(OWN_STAGE, OWN_GROUP(1) - GHOST_RINGS);
}
#endif

#if GPU_LAYOUT && STRESS
__kernel void viscous_stress(STAGE_PARAMETERS) {
    find_stress(OWN_STAGE, OWN_GROUP(1));
}
#endif
