// The terms within a cell: curvature, the Coriolis force and body forces.
#include "kernels/moments/tilt.cl"
#if LAYERS
#include "kernels/layers/transport.cl"
#endif
#if SOLVES_IN_WALK
#include "kernels/long_steps/transport.cl"
#endif
#if !LAYERS && !LONG_STEPS
#include "kernels/moments/transport.cl"
#endif
#if COASTS
#include "kernels/coasts/faces.cl"
#endif
#if WALLS
#include "kernels/moments/walls.cl"
#else
#define has_wall_closure(shape, face) false
#define any_theta_face(s, face, cells) theta_face_at(s, face)
#endif
#if COASTS
#include "kernels/coasts/join.cl"
#endif

#if OPEN_EDGES
#include "kernels/edges/crossing.cl"
#endif

// Slow internal waves need so many times the damping at the poles.
#define LAYERS_CALMING 10

INLINE RingTerms ring_terms(Stage s, int ring) {
    RingTerms terms = {RING(s, RING_CURVATURE, ring), RING(s, RING_CORIOLIS, ring), RING(s, RING_NORTH, ring),
                       RING(s, RING_ZONAL, ring) * PHI_UNIT};
    return terms;
}

// `down` and `along` are what flows in less what flows out, through the theta and the phi faces.
// `level` is the surface or the head that the slope's flux has left in.
INLINE Tangent force_density(Flow flow, lanes level, Tangent j, const Drive *drive, const lanes *down,
                             const lanes *along, Stage s, RingTerms r, int ring, int column) {
    Tangent force = {0, 0};
    if (DRIVEN) {
        force.theta = drive->a.theta * flow.density;
        force.phi = drive->a.phi * flow.density;
    }
    if (DRAG) {
        force.theta = MAD(-drive->drag, j.theta, force.theta);
        force.phi = MAD(-drive->drag, j.phi, force.phi);
        add_to_budget(s, PLANE_DRAG_LOSS, ring, column, drive->drag * dot_of(j, flow.u));
    }
    if (TOPOGRAPHY || LAYERS) {
        // Twice the bottom times the surface's slope, by the very differences that the pressure goes through.
        // A layer has no pressure, and its thickness times its head's slope stands for both.
        lanes bottom = bottom_at(s, ring, column);
        lanes push =
            LAYERS ? flow.density : -2 * (TILTS_SURFACE ? bottom + tilt_at(s, ring, column) : bottom);
        lanes fall = MAD(r.theta_weight, down[SLOPE_FLUX], r.cot * level);
        force.theta = MAD(push, fall, force.theta);
        if (!AXISYMMETRIC) force.phi = MAD(push, r.phi_weight * along[SLOPE_FLUX], force.phi);
    }
    return force;
}

INLINE void local_terms(lanes *t, Cell cell, Tangent force, ringwise cot, coriolis_t f) {
    const lanes *m = cell.field;
    const bool forced = DRIVEN || DRAG || TOPOGRAPHY || LAYERS;
    t[J_THETA] = forced ? MAD(cot, m[P_PHI_PHI], force.theta) : cot * m[P_PHI_PHI];
    t[J_PHI] = forced ? MAD(-cot, m[P_THETA_PHI], force.phi) : -cot * m[P_THETA_PHI];
    if (ROTATION) {
        t[J_THETA] = MAD(f, m[J_PHI], t[J_THETA]);
        t[J_PHI] = MAD(-f, m[J_THETA], t[J_PHI]);
    }
#if VISCOUS
    lanes turn = 2 * cot * m[T_MOSTLY_EAST], twist = cot * (m[T_EAST] - m[T_MOSTLY_SOUTH]);
    if (ROTATION) {
        turn = MAD(2 * f, m[P_THETA_PHI], turn);
        twist = MAD(f, m[P_PHI_PHI] - m[P_THETA_THETA], twist);
    }
    lanes south = m[CELL_U + SOUTHWARD], east = m[CELL_U + EASTWARD];
    t[P_THETA_THETA] = forced ? MAD(2 * south, force.theta, turn) : turn;
    t[P_THETA_PHI] = forced ? MAD(south, force.phi, MAD(east, force.theta, twist)) : twist;
    t[P_PHI_PHI] = forced ? MAD(2 * east, force.phi, -turn) : -turn;
#endif
}

// The source times the equilibrium's change with the density, at a fixed velocity.
INLINE void add_mass_source(lanes *t, Flow flow, lanes source) {
    Tangent brought = {source * flow.u.theta, source * flow.u.phi};
    t[EXCESS] += source;
    t[J_THETA] += brought.theta;
    t[J_PHI] += brought.phi;
#if VISCOUS
    lanes pressure = SHALLOW_WATER ? 2 * (1 + flow.surface) * source : source;
    t[P_THETA_THETA] += MAD(brought.theta, flow.u.theta, pressure);
    t[P_THETA_PHI] = MAD(brought.theta, flow.u.phi, t[P_THETA_PHI]);
    t[P_PHI_PHI] += MAD(brought.phi, flow.u.phi, pressure);
#endif
}

// Transport through the faces, and the local terms.
INLINE void tendency_of(lanes *t, Cell cell, const Faces *faces, Stage s, RingTerms r, int ring, int column) {
    const lanes *m = cell.field;
    lanes down[FLUXES], along[FLUXES];
    UNROLL for (int f = 0; f < FLUXES; f++) {
        down[f] = faces->north[f] - faces->south[f];
        along[f] = AXISYMMETRIC ? (lanes)0 : faces->west[f] - faces->east[f];
    }
    lanes surface = TILTS_SURFACE && !LAYERS ? m[EXCESS] - tilt_at(s, ring, column) : m[EXCESS];
    Flow flow = {surface,
                 surface - bottom_at(s, ring, column),
                 TOPOGRAPHY || COASTS || LAYERS ? m[CELL_DENSITY] : 1 + m[EXCESS],
                 {m[CELL_U + SOUTHWARD], m[CELL_U + EASTWARD]}};
    Tangent j = {m[J_THETA], m[J_PHI]};
    lanes least_source = -INFINITY;
#if COASTS
    mask joins_along = AXISYMMETRIC || s.is_in_open_water ? (mask)0 : join_along(along, faces, m[EXCESS]);
    mask joins_down = s.is_in_open_water ? (mask)0 : join_down(down, faces, m[EXCESS], s, ring);
    count_from_own(&cell, joins_down);
    // A sink takes no more than transport leaves.
    lanes inflow =
        MAD(r.theta_weight, down[EXCESS], is_filtered(s, ring) ? (lanes)0 : r.phi_weight * along[EXCESS]);
    least_source = smaller(0, MAD(flow.density, -1 / s.dt, -inflow));
#endif
    Drive drive = drive_at(s, ring, column, flow, m + CELL_Q, j, least_source);
#if COASTS
    if (is_filtered(s, ring))
        note_faces(faces, along,
                   joins_down || joins_along || (SOURCE ? drive.source < REAL(0.5) * least_source : (mask)0),
                   s, r, ring, column);
#endif
    coriolis_t f = TILTED ? coriolis_at(s, ring, column) : r.coriolis;
    local_terms(
        t, cell,
        force_density(flow, m[LAYERS ? CELL_HEAD : EXCESS], j, &drive, down, along, s, r, ring, column),
        r.cot, f);
    UNROLL for (int v = 0; v < VALUES; v++) {
        t[v] = v == EXCESS || v >= FLUID ? r.theta_weight * down[v] : MAD(r.theta_weight, down[v], t[v]);
        if (!AXISYMMETRIC) t[v] = MAD(r.phi_weight, along[v], t[v]);
    }
#if WALL_WORK
    if (!s.is_in_open_water) add_wall_work(faces, s, r, ring, column);
#endif
    if (TILTS_SURFACE) account_for_tilt(t, s, ring, column);
    if (SOURCE) add_mass_source(t, flow, drive.source);
    IF_TRACERS(add_tracer_sources(t, &drive, HAS_CARRIER ? carrier_density(s, ring, column) : flow.density,
                                  m + CELL_Q, s, ring, column));
#if OPEN_EDGES
    add_open_edges(t, faces, flow, s, r, ring, column);
#endif
#if LAYERS && LONG_STEPS
    leave_out_fast_mode(t, s, ring, column);
#endif
}

// The filter would slow the dissipation of short zonal waves too, and noise would freeze into a star at the
// pole. A multiple of the momentum that is added before it and taken off after it damps just those waves.
// A layer has that for its thickness too, which takes the concentrations `q` along.
INLINE void add_calming(lanes *t, const lanes *g, const lanes *q, real sign, Stage s, int ring) {
    ringwise rate = sign * RING(s, RING_CALMING, ring);
#if LAYERS || LONG_STEPS
    rate *= LAYERS ? LAYERS_CALMING * s.top_speed : s.top_speed;
#endif
    UNROLL for (int v = LAYERS ? EXCESS : J_THETA; v <= J_PHI; v++) t[v] = MAD(rate, g[v], t[v]);
    FOR_LIMITED(k)
        if (LAYERS) t[FLUID + k] = MAD(rate * g[EXCESS], q[k], t[FLUID + k]);
}
