// The fluxes of a layer, under either integrator: see "The scheme" in docs/layers.md. Its register holds the
// stage's own state.
#include "kernels/moments/faces.cl"
#include "kernels/moments/tilt.cl"
#if LONG_STEPS
#include "kernels/layers/fast_rate.cl"
#endif

INLINE Cell cell_in_state(Stage s, int ring, int column) {
    Cell cell;
    lanes g[VALUES], *m = cell.field;
    load_site(g, s.in, s.shape, ring, column);
    Flow flow = flow_of(g, bottom_at(s, ring, column), 1, 1);
    UNROLL for (int v = 0; v < FLUID; v++) m[v] = g[v];
    momentum_fluxes(m, flow.u, 0);
    take_off_stress(m, s, ring, column);
    m[CELL_HEAD] = LOAD(in_plane(s, PLANE_HEAD, ring, column));
    if (TILTS_SURFACE) m[CELL_HEAD] = MAD(2, tilt_at(s, ring, column), m[CELL_HEAD]);
    UNROLL for (int k = 0; k < FACE_SPEEDS; k++) m[CELL_SLOW + k] =
        LOAD(s.face_speeds + plane_at(s.shape, k, ring, column));
    m[CELL_U + SOUTHWARD] = flow.u.theta;
    m[CELL_U + EASTWARD] = flow.u.phi;
    m[CELL_DENSITY] = flow.density;
    FOR_TRACERS(k)
        m[CELL_Q + k] =
            g[FLUID + k] * tracer_of(k, 1, HAS_CARRIER ? carrier_density(s, ring, column) : flow.density);
    return cell;
}

// The dissipation moves mass, which takes its momentum along. No face is rough, as there is no branch for
// shocks.
INLINE lanes smooth_face(lanes *flux, Stencil c, FacePlace place) {
    ringwise scale = place.direction == SOUTHWARD ? place.length * PHI_UNIT : 1;
    lanes speed = scale * CELL(c, AFTER, CELL_SLOW + place.direction), least = least_density(c);
    lanes moved = speed * fifth_difference(c, EXCESS, place);
    if (!LONG_STEPS)
        moved = MAD(scale * CELL(c, AFTER, CELL_FAST + place.direction) * least,
                    fifth_difference(c, CELL_HEAD, place), moved);
    flux[SLOPE_FLUX] = central_flux(c, CELL_HEAD, place);
    flux[EXCESS] = moved + central_flux(c, flux_moment(EXCESS, place.direction), place);
    UNROLL for (int v = J_THETA; v <= J_PHI; v++) {
        int u = CELL_U + v - J_THETA;
        lanes smoothed = MAD(speed * least, fifth_difference(c, u, place),
                             central_flux(c, flux_moment(v, place.direction), place));
        flux[v] = MAD(REAL(0.5) * moved, CELL(c, BEFORE, u) + CELL(c, AFTER, u), smoothed);
    }
    if (HAS_CARRIER) flux[VALUES - 1] = 0;
    IF_TRACERS(add_tracer_fluxes(flux, flux[EXCESS], c, place));
    return 0;
}

INLINE void face_fluxes(lanes *flux, Stencil c, FacePlace place) {
    smooth_face(flux, c, place);
}
