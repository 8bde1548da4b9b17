// The columns of a survey that set the length of a long step.
#include "kernels/long_steps/dissipation.cl"
#include "kernels/operators/balanced.cl"
#include "templates/passes/reduce.cl"

INLINE lanes surface_bend(Context s, int ring, int column) {
    __global const real *at = s.state + cell_at(s.shape, ring, column);
    index_t step = RING_STEP(s.shape);
    lanes along[DIFFERENCE_CELLS];
    load_along(along, s.state + cell_at(s.shape, ring, 0), column, s.shape.n_phi);
    return larger(
        fabs(fourth_of(LOAD(at - 2 * step), LOAD(at - step), LOAD(at), LOAD(at + step), LOAD(at + 2 * step))),
        fabs(fourth_of(along[1], along[2], along[3], along[4], along[5])));
}

// Above 1 at a shock. The core of a small vortex bends the surface as much, but is not being compressed.
INLINE lanes roughness(Context s, int ring, int column, real meridional, lanes density) {
    lanes bend = surface_bend(s, ring, column);
    if (RARELY(ANY(bend > SHOCK_BEND * density)))
        bend = smaller(bend, -momentum_divergence(s.state, s.rings, s.shape, ring, column) / meridional);
    return bend > SHOCK_BEND * density ? bend / (SHOCK_BEND * density) : (lanes)0;
}

// The plane `before` has the surface of a step ago.
INLINE void pace(lanes *found, Context s, int ring, int column) {
    real meridional = rings_per_length(s), zonal = RING(s, RING_CROSSING, ring), least = s.least_speed;
    lanes value[SURVEY_FIRST_COMMON];
    lanes g[VALUES], bottom = bottom_at(s, ring, column);
    UNROLL for (int v = 0; v < FLUID; v++) PREFETCH(s.state + cell_at(s.shape, ring + 3, column) + v * BLOCK);
    PREFETCH(in_plane(s, PLANE_BEFORE, ring + 1, column));
    load_site(g, s.state, s.shape, ring + 1, column);
    Tangent south = flow_of(g, bottom_at(s, ring + 1, column), 1, 1).u,
            east = flow_beside(s, s.state, ring, column, 1).u;
    load_site(g, s.state, s.shape, ring, column);
    Flow flow = flow_of(g, bottom, 1, 1);
    lanes change = flow.surface - LOAD(in_plane(s, PLANE_BEFORE, ring, column));
    value[SURVEY_CROSSING] =
        MAD(meridional, dissipation_speed(least, flow.u.theta, south.theta, flow.u.phi, south.phi),
            zonal * dissipation_speed(least, flow.u.phi, east.phi, flow.u.theta, east.theta));
#if LAYERS
    value[SURVEY_CROSSING] += s.rough_speed * (meridional + zonal) *
                              smaller(1, surface_bend(s, ring, column) / (SHOCK_BEND * flow.density));
#endif
    value[SURVEY_DEEPEST] = larger(flow.surface, flow.excess);
    value[SURVEY_ROUGHNESS] = roughness(s, ring, column, meridional, flow.density);
    value[SURVEY_CHANGE] = change * change;
    value[SURVEY_SWELL] = flow.surface * flow.surface;
    value[SURVEY_MOMENTUM] = MAD(g[J_THETA], g[J_THETA], g[J_PHI] * g[J_PHI]);
    Tangent down = {meridional * (south.theta - flow.u.theta), meridional * (south.phi - flow.u.phi)},
            along = {zonal * (east.theta - flow.u.theta), zonal * (east.phi - flow.u.phi)};
    value[SURVEY_SLOPE] = flow.density * flow.density * (dot_of(down, down) + dot_of(along, along));
    UNROLL for (int which = SURVEY_FIRST_PACE; which < SURVEY_FIRST_COMMON; which++)
        include(found, which, value[which], s.shape, column);
}
