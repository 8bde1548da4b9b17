// A stage at one site: add_local_terms() completes the tendency that transport began, and finish_site()
// combines and relaxes it.
#include "kernels/forcing/drive.cl"
#include "kernels/populations/forces.cl"
#include "kernels/populations/transport.cl"
#if TRACERS
#include "kernels/tracers/site.cl"
#endif

INLINE Tangent body_force(Stage s, int ring, int column, Moments m, Tangent momentum, const Drive *drive) {
    Tangent a = {0, 0};
    if (DRIVEN) a = drive->a;
    if (TOPOGRAPHY) {
        a.theta += LOAD(in_plane(s, PLANE_SLOPE, ring, column));
        a.phi += LOAD(in_plane(s, PLANE_SLOPE + 1, ring, column));
    }
    if (DRAG) {
        lanes rate = -drive->drag / (RING(s, RING_SCALE, ring) + m.excess);
        a.theta = MAD(rate, m.theta, a.theta);
        a.phi = MAD(rate, m.phi, a.phi);
        add_to_budget(s, PLANE_DRAG_LOSS, ring, column,
                      -rate * MAD(m.theta, momentum.theta, m.phi * momentum.phi));
    }
    return a;
}

// From the faces that kernels/populations/tracers.cl has left.
INLINE lanes tracer_transport(Stage s, int ring, int column, int tracer) {
    __global const real *north = in_plane(s, PLANE_TRACER_FACES + tracer, ring, column),
                        *west = in_plane(s, PLANE_TRACER_FACES + TRACERS + tracer, ring, 0);
    lanes down = MAD(RING(s, RING_NORTH, ring), LOAD(north),
                     -RING(s, RING_SOUTH, ring) * LOAD_UNALIGNED(north + s.shape.pitch));
    return AXISYMMETRIC ? down
                        : MAD(RING(s, RING_ZONAL, ring),
                              LOAD(west + column) - beside(west, column, 1, s.shape.n_phi), down);
}

INLINE void add_local_terms(lanes *t, Stage s, int ring, int column) {
    lanes g[VALUES], q[TRACERS + 1];
    load_site(g, s.in, s.shape, ring, column);
    ringwise scale = RING(s, RING_SCALE, ring), unscale = RING(s, RING_UNSCALE, ring);
    Moments m = moments_of(g);
    Tangent momentum = {m.theta * unscale, m.phi * unscale};
    Flow flow = flow_of(g, bottom_at(s, ring, column), scale, unscale);
    IF_TRACERS(find_concentrations(q, s, ring, column));
    Drive drive = drive_at(s, ring, column, flow, q, momentum, -INFINITY);
    add_forces(t, g, RING(s, RING_CURVATURE, ring), coriolis_at(s, ring, column),
               body_force(s, ring, column, m, momentum, &drive), scale);
    if (SOURCE) add_mass_source(t, flow, scale * drive.source);
    FOR_TRACERS(k) t[FLUID + k] = tracer_transport(s, ring, column, k);
    IF_TRACERS(add_tracer_sources(t, &drive, flow.density, q, s, ring, column));
    if (is_filtered(s, ring)) IF_TRACERS(add_concentrations(t, q, RING(s, RING_MIXING, ring), 1, s, ring));
}

INLINE void finish_site(lanes *t, Stage s, int ring, int column) {
    lanes g[VALUES];
    load_site(g, s.in, s.shape, ring, column);
    Moments m = moments_of(g);
    if (TRACERS && is_filtered(s, ring)) {
        lanes q[TRACERS + 1];
        IF_TRACERS(find_concentrations(q, s, ring, column));
        IF_TRACERS(add_concentrations(t, q, RING(s, RING_MIXING, ring), -1, s, ring));
        IF_TRACERS(add_waiting_sources(t, s, ring, column));
    }
    combine(g, t, s, ring, column);
    // imex relaxes the stage's result, and rk3 the state that it came from.
    if (IMEX) m = moments_of(g);
    mix_equilibrium(g, s.keep, s.gain, m, RING(s, RING_SCALE, ring), RING(s, RING_UNSCALE, ring));
    IF_TRACERS(sum_tracers(g, t, 1 + moments_of(g).excess, s, ring, column));
    store_site(g, s.out, s.shape, ring, column);
}

// A tendency waits for the filter in the spare state, and comes back from it.
INLINE void defer_site(lanes *t, Stage s, int ring, int column) {
    store_site(t, s.spare, s.shape, ring, column);
}

INLINE void finish_deferred_site(Stage s, int ring, int column) {
    lanes t[VALUES];
    load_site(t, s.spare, s.shape, ring, column);
    finish_site(t, s, ring, column);
}
