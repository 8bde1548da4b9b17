// The fluxes of the explicit part of a long step. A stage's register holds the known part of its equations,
// and the solve has left the surface in a plane.
#include "kernels/long_steps/dissipation.cl"
#include "kernels/moments/faces.cl"
#include "kernels/operators/balanced.cl"

// Turns the fluid's known part into the stage's own state.
INLINE void apply_solve(lanes *g, Stage s, int ring, int column) {
    if (s.first) return;
    Tangent slope = solved_gradient(s.solved, s.solved_origin, 1, s.rings, s.shape, ring, column);
    g[EXCESS] = LOAD(s.solved + solved_at(s.shape, SOLVED_SURFACE, ring, column));
    g[J_THETA] = MAD(-s.push, slope.theta, g[J_THETA]);
    g[J_PHI] = MAD(-s.push, slope.phi, g[J_PHI]);
}

// Fills in the stage's own state. A CPU applies the solve on its way. A GPU works out some cells twice,
// and a stress needs the velocity's gradient, so for those a pass of its own has left j / (1 + d) in planes.
INLINE Flow stage_flow(lanes *g, Stage s, int ring, int column) {
    lanes bottom = bottom_at(s, ring, column);
    load_site(g, s.in, s.shape, ring, column);
    if (!VELOCITY_PLANES) {
        apply_solve(g, s, ring, column);
        return flow_of(g, bottom, 1, 1);
    }
    Tangent v = {LOAD(s.solved + solved_at(s.shape, SOLVED_VELOCITY, ring, column)),
                 LOAD(s.solved + solved_at(s.shape, SOLVED_VELOCITY + 1, ring, column))};
    g[EXCESS] = LOAD(s.solved + solved_at(s.shape, SOLVED_SURFACE, ring, column));
    g[J_THETA] = MAD(g[EXCESS], v.theta, v.theta);
    g[J_PHI] = MAD(g[EXCESS], v.phi, v.phi);
    Flow flow = {g[EXCESS], g[EXCESS], 1 + g[EXCESS], v};
    return TOPOGRAPHY ? flow_of(g, bottom, 1, 1) : flow;
}

INLINE Cell cell_in_state(Stage s, int ring, int column) {
    Cell cell;
    lanes g[VALUES], *m = cell.field;
    Flow flow = stage_flow(g, s, ring, column);
    UNROLL for (int v = 0; v < FLUID; v++) m[v] = g[v];
    lanes pressure = SHALLOW_WATER ? g[EXCESS] * (g[EXCESS] - s.lift) : -s.lift * g[EXCESS];
    momentum_fluxes(m, flow.u, pressure);
    take_off_stress(m, s, ring, column);
    m[CELL_U + SOUTHWARD] = flow.u.theta;
    m[CELL_U + EASTWARD] = flow.u.phi;
    m[CELL_DENSITY] = flow.density;
    FOR_TRACERS(k) m[CELL_Q + k] = g[FLUID + k] * tracer_of(k, 1, carrier_density(s, ring, column));
    return cell;
}

// The surface's flux is its dissipation alone, and the carrier's is the rest of the mass flux. No face is
// rough, as there is no branch for shocks.
INLINE lanes smooth_face(lanes *flux, Stencil c, FacePlace place) {
    int across = CELL_U + place.direction, along = CELL_U + 1 - place.direction;
    lanes speed = dissipation_speed(place.least_speed, CELL(c, BEFORE, across), CELL(c, AFTER, across),
                                    CELL(c, BEFORE, along), CELL(c, AFTER, along));
    if (place.direction == SOUTHWARD) speed *= place.length * PHI_UNIT;
    flux[EXCESS] = speed * fifth_difference(c, EXCESS, place);
    if (TOPOGRAPHY) flux[SLOPE_FLUX] = central_flux(c, EXCESS, place);
    UNROLL for (int v = J_THETA; v <= J_PHI; v++) flux[v] =
        MAD(speed, fifth_difference(c, v, place), central_flux(c, flux_moment(v, place.direction), place));
#if HAS_CARRIER
    flux[CARRIER] = central_flux(c, flux_moment(EXCESS, place.direction), place);
#endif
    IF_TRACERS(add_tracer_fluxes(flux, HAS_CARRIER ? flux[VALUES - 1] + flux[EXCESS] : (lanes)0, c, place));
    return 0;
}

INLINE void face_fluxes(lanes *flux, Stencil c, FacePlace place) {
    smooth_face(flux, c, place);
}
