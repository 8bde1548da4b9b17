// The columns of a survey that set the length of a long step. A work-group takes one ring.

// The flow in the cells east of a site.
INLINE Flow flow_to_east(__global const real *state, __global const real *forces, Shape shape, int ring,
                         int column) {
    lanes g[FLUID], cells[DIFFERENCE_CELLS];
    UNROLL for (int v = 0; v < FLUID; v++) {
        load_along(cells, state + cell_at(shape, ring, 0) + v * BLOCK, column, shape.n_phi);
        g[v] = cells[GHOST_RINGS + 1];
    }
    return flow_of(g,
                   TOPOGRAPHY
                       ? beside(forces + plane_at(shape, PLANE_BOTTOM, ring, 0), column, 1, shape.n_phi)
                       : (lanes)0,
                   1, 1);
}

INLINE lanes surface_bend(__global const real *state, Shape shape, int ring, int column) {
    __global const real *at = state + cell_at(shape, ring, column);
    index_t step = RING_STEP(shape);
    lanes along[DIFFERENCE_CELLS];
    load_along(along, state + cell_at(shape, ring, 0), column, shape.n_phi);
    return larger(
        fabs(fourth_of(LOAD(at - 2 * step), LOAD(at - step), LOAD(at), LOAD(at + step), LOAD(at + 2 * step))),
        fabs(fourth_of(along[1], along[2], along[3], along[4], along[5])));
}

// Above 1 at a shock. The core of a small vortex bends the surface as much, but is not being compressed.
INLINE lanes roughness(__global const real *state, __global const real *rings, Shape shape, int ring,
                       int column, real meridional, lanes density) {
    lanes bend = surface_bend(state, shape, ring, column);
    if (RARELY(ANY(bend > SHOCK_BEND * density)))
        bend = smaller(bend, -momentum_divergence(state, rings, shape, ring, column) / meridional);
    return bend > SHOCK_BEND * density ? bend / (SHOCK_BEND * density) : (lanes)0;
}

// `least` is the least speed of the dissipation, and the plane `before` has the surface of a step ago.
INLINE void survey_pace(__global const real *state, __global const real *rings, __global const real *forces,
                        Shape shape, int ring, __global real *results, __local real *shared, real least,
                        int before) {
    real meridional = rings_per_length(rings, shape), zonal = RINGWISE(rings, shape, RING_CROSSING, ring);
    FOR_STRANDS(strand) {
        lanes found[SURVEY_FIRST_COMMON], value[SURVEY_FIRST_COMMON];
        UNROLL for (int which = 0; which < SURVEY_FIRST_COMMON; which++) found[which] = neutral(which);
        ALONG_STRAND(column, strand) {
            lanes g[VALUES], bottom = bottom_at(forces, shape, ring, column);
            UNROLL for (int v = 0; v < FLUID; v++)
                PREFETCH(state + cell_at(shape, ring + 3, column) + v * BLOCK);
            PREFETCH(forces + plane_at(shape, before, ring + 1, column));
            load_site(g, state, shape, ring + 1, column);
            Tangent south = flow_of(g, bottom_at(forces, shape, ring + 1, column), 1, 1).u,
                    east = flow_to_east(state, forces, shape, ring, column).u;
            load_site(g, state, shape, ring, column);
            Flow flow = flow_of(g, bottom, 1, 1);
            lanes change = flow.surface - LOAD(forces + plane_at(shape, before, ring, column));
            value[SURVEY_CROSSING] =
                MAD(meridional, dissipation_speed(least, flow.u.theta, south.theta, flow.u.phi, south.phi),
                    zonal * dissipation_speed(least, flow.u.phi, east.phi, flow.u.theta, east.theta));
            value[SURVEY_DEEPEST] = larger(flow.surface, flow.excess);
            value[SURVEY_ROUGHNESS] = roughness(state, rings, shape, ring, column, meridional, flow.density);
            value[SURVEY_CHANGE] = change * change;
            value[SURVEY_SWELL] = flow.surface * flow.surface;
            value[SURVEY_MOMENTUM] = MAD(g[J_THETA], g[J_THETA], g[J_PHI] * g[J_PHI]);
            Tangent down = {meridional * (south.theta - flow.u.theta), meridional * (south.phi - flow.u.phi)},
                    along = {zonal * (east.theta - flow.u.theta), zonal * (east.phi - flow.u.phi)};
            value[SURVEY_SLOPE] = flow.density * flow.density * (dot_of(down, down) + dot_of(along, along));
            UNROLL for (int which = 0; which < SURVEY_FIRST_COMMON; which++)
                include(found, which, value[which], shape, column);
        }
        report(results, shape, ring, strand, found, 0, SURVEY_FIRST_COMMON, shared);
    }
}
