// The passes that come before a stage of a long step, in some variants. A work-group takes one ring.

#if VELOCITY_PLANES
// On the ghost rings too.
__kernel ONE_ITEM_ON_CPU void velocity(STAGE_PARAMETERS) {
    int ring = (int)get_group_id(1) - GHOST_RINGS;
    Stage s = STAGE_AT(count);
    FOR_OWN_COLUMNS(column, LANES) {
        lanes g[VALUES];
        load_site(g, s.in, shape, ring, column);
        apply_solve(g, s, ring, column);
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
__kernel ONE_ITEM_ON_CPU void viscous_stress(STAGE_PARAMETERS) {
    int ring = get_group_id(1);
    Stage s = STAGE_AT(count);
    real cot = RING(s, RING_CURVATURE, ring);
    FOR_OWN_COLUMNS(column, LANES) {
        Tangent south = velocity_gradient(s, SOUTHWARD, ring, column),
                east = velocity_gradient(s, EASTWARD, ring, column);
        lanes stretch = MAD(cot, LOAD(solved + solved_at(shape, SOLVED_VELOCITY, ring, column)), east.phi);
        lanes turn = MAD(-cot, LOAD(solved + solved_at(shape, SOLVED_VELOCITY + 1, ring, column)), south.phi);
        lanes level = 1 + LOAD(solved + solved_at(shape, SOLVED_SURFACE, ring, column));
        lanes viscosity = SHALLOW_WATER ? tau * level * level : tau * level;
        __global real *site = stress + cell_at(shape, ring, column);
        STORE(site, viscosity * (SHALLOW_WATER ? south.theta - stretch : 2 * south.theta));
        STORE(site + BLOCK, viscosity * (east.theta + turn));
        STORE(site + 2 * BLOCK, viscosity * (SHALLOW_WATER ? stretch - south.theta : 2 * stretch));
        mirror_values(stress, shape, ring, column, 2, true);
    }
}
#endif
