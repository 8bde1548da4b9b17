// The fluxes of the moments in an explicit step: see "The hybrid scheme" in docs/method.md.
#include "kernels/moments/split.cl"
#include "kernels/moments/tilt.cl"

// The share of a cell that its waves could take out through all its faces in a step.
INLINE lanes ways_out(Flow flow, lanes wave, Stage s, int ring) {
    lanes ways = RING(s, RING_WAYS, ring) * (wave + larger(-flow.u.theta, 0));
    ways = MAD(RING(s, RING_WAYS + 1, ring), wave + larger(flow.u.theta, 0), ways);
    return MAD(s.dt, MAD(RING(s, RING_WAYS + 2, ring), MAD(2, wave, fabs(flow.u.phi)), ways), TINY);
}

INLINE Cell cell_in_state(Stage s, int ring, int column) {
    Cell cell;
    lanes g[VALUES], *m = cell.field;
    load_site(g, s.in, s.shape, ring, column);
    Tangent j = {g[J_THETA], g[J_PHI]};
    lanes size = sqrt(dot_of(j, j)); // of j and not of u, so that the root need not wait for the division
    Flow flow = flow_of(g, bottom_at(s, ring, column), 1, 1);
    if (TILTS_SURFACE) tilt_surface(g, &flow, tilt_at(s, ring, column));
    UNROLL for (int v = 0; v < FLUID; v++) m[v] = g[v];
    FOR_TRACERS(k) m[CELL_Q + k] = g[FLUID + k] * tracer_of(k, 1, flow.density);
    VISCOUS ? equilibrium_third(m, flow.u) : equilibrium_stress(m, flow.u);
    take_off_stress(m, s, ring, column);
    lanes wave = wave_speed(flow);
    m[CELL_SLOW + SOUTHWARD] = MAD(s.damping, wave, fabs(flow.u.theta));
    m[CELL_SLOW + EASTWARD] = MAD(s.damping, wave, fabs(flow.u.phi));
    m[CELL_FAST] = MAD(size, per_mass(1, flow.density), wave);
    m[CELL_U + SOUTHWARD] = flow.u.theta;
    m[CELL_U + EASTWARD] = flow.u.phi;
    m[CELL_DENSITY] = flow.density;
    m[CELL_WAVE] = wave;
    m[CELL_WAYS] = ways_out(flow, wave, s, ring);
    return cell;
}

// The fourth difference of the excess about cell k.
INLINE lanes fourth_difference(Stencil c, int k) {
    return fourth_of(CELL(c, k - 2, EXCESS), CELL(c, k - 1, EXCESS), CELL(c, k, EXCESS),
                     CELL(c, k + 1, EXCESS), CELL(c, k + 2, EXCESS));
}

// Over a bottom the momentum jumps at a cliff, where the velocity does not. So its dissipation acts on the
// velocity, times the least depth of the six cells.
INLINE lanes dissipated_difference(Stencil c, int v, FacePlace place) {
    if (!TOPOGRAPHY || v > J_PHI) return fifth_difference(c, v, place);
    return least_density(c) * fifth_difference(c, CELL_U + (v == J_THETA ? SOUTHWARD : EASTWARD), place);
}

// Central fluxes, and a dissipation of fifth order at a speed of its own. The caller has the fifth difference
// of the excess already.
INLINE void smooth_fluxes(lanes *flux, Stencil c, FacePlace place, lanes speed, lanes fifth_of_excess) {
    if (place.direction == SOUTHWARD) speed *= place.length * PHI_UNIT;
    lanes fifth[FLUID];
    fifth[EXCESS] = fifth_of_excess;
    // Most moments serve twice: in their own dissipation, and in the flux of a lower one. Doing both at once
    // loads their six cells only once.
    UNROLL for (int moment = J_THETA; moment < CELL_MOMENTS; moment++) {
        if (moment < FLUID) fifth[moment] = dissipated_difference(c, moment, place);
        UNROLL for (int v = 0; v < FLUID; v++) {
            if (flux_moment(v, place.direction) == moment)
                flux[v] = MAD(speed, fifth[v], central_flux(c, moment, place));
        }
    }
}

// A face's roughness is measured against the sum of this in its two cells.
#define ROUGHNESS_SCALE (TOPOGRAPHY ? CELL_DENSITY : EXCESS)

// The roughness, from the fourth differences of the excess about those two cells.
INLINE lanes roughness_of(lanes before, lanes after, lanes both) {
    lanes allowed = TOPOGRAPHY ? SHOCK_BEND * both : MAD(SHOCK_BEND, both, 2 * SHOCK_BEND);
    return (fabs(before) + fabs(after)) * (1 / allowed);
}

// The speed of the dissipation rises with the roughness of the excess, which this returns.
INLINE lanes hybrid_fluxes(lanes *flux, Stencil c, FacePlace place, lanes slow) {
    lanes before = fourth_difference(c, BEFORE), after = fourth_difference(c, AFTER);
    lanes rough =
        roughness_of(before, after, CELL(c, BEFORE, ROUGHNESS_SCALE) + CELL(c, AFTER, ROUGHNESS_SCALE));
    rough = BY_WALL(place, GHOST_RINGS, place.rough, rough);
    lanes fast = larger(CELL(c, BEFORE, CELL_FAST), CELL(c, AFTER, CELL_FAST));
    smooth_fluxes(flux, c, place, MAD(rough, fast - slow, slow),
                  fifth_by_wall(c, EXCESS, place, before - after));
    return rough;
}

// The fluid's fluxes as they are without a shock. It returns a roughness, which is above 1 at one.
INLINE lanes fluxes_but_for_shocks(lanes *flux, Stencil c, FacePlace place) {
    lanes slow =
        larger(CELL(c, BEFORE, CELL_SLOW + place.direction), CELL(c, AFTER, CELL_SLOW + place.direction));
    if (TOPOGRAPHY) flux[SLOPE_FLUX] = central_flux(c, EXCESS, place);
    if (HYBRID) return hybrid_fluxes(flux, c, place, slow);
    if (ADVECTION == 5 && !WENO) {
        smooth_fluxes(flux, c, place, slow, fifth_difference(c, EXCESS, place));
        return 0;
    }
    split_fluxes(flux, c, place);
    if (!WALLS || !place.is_near_wall) return 0;
    // The other schemes have no closure of their own, and are the hybrid one beside a wall.
    lanes closed[FLUID], rough = hybrid_fluxes(closed, c, place, slow);
    UNROLL for (int v = 0; v < FLUID; v++) flux[v] =
        place.from_wall < WALL_FACES && rough <= 1 ? closed[v] : flux[v];
    return 0;
}

INLINE lanes smooth_face(lanes *flux, Stencil c, FacePlace place) {
    lanes rough = fluxes_but_for_shocks(flux, c, place);
    IF_TRACERS(add_tracer_fluxes(flux, flux[EXCESS], c, place));
    return rough;
}

// All the fluxes through a face in open water, shocks included. Only the wanted lanes need be right.
INLINE void open_fluxes(lanes *flux, Stencil c, FacePlace place, mask is_wanted) {
    lanes rough = fluxes_but_for_shocks(flux, c, place);
    if (HYBRID && RARELY(ANY(rough > 1 && is_wanted))) {
        lanes split[FLUID] = {0};
        split_fluxes(split, c, place);
        UNROLL for (int v = 0; v < FLUID; v++) flux[v] = rough > 1 ? split[v] : flux[v];
    }
    IF_TRACERS(add_tracer_fluxes(flux, flux[EXCESS], c, place));
}

#if !COASTS
INLINE void face_fluxes(lanes *flux, Stencil c, FacePlace place) {
    open_fluxes(flux, c, place, (mask)-1);
}
#endif
