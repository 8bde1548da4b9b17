// An explicit stage at one site, from its tendency on: the weighted sum, relaxation, and the way round the
// filter.
#include "kernels/moments/forces.cl"
#if FRICTION
#include "kernels/friction/friction.cl"
#endif

// This form of the weighted sum leaves land exactly as it is. What it takes below the floor is round-off.
INLINE void combine_by_change(lanes *g, const lanes *t, lanes bottom, Stage s, int ring, int column) {
    lanes start[VALUES];
    load_site(start, s.start, s.shape, ring, column);
    UNROLL for (int v = 0; v < VALUES; v++) g[v] =
        MAD(s.in_weight, MAD(s.dt, t[v], g[v] - start[v]), start[v]);
    g[EXCESS] = larger(floor_of(bottom), g[EXCESS]);
}

// A dry cell is at rest, and a draining one must not keep the stress of the water that has left.
INLINE void dry_out(lanes *g, Flow flow) {
    UNROLL for (int v = J_THETA; v <= J_PHI; v++) g[v] = IS_WET(flow.density) ? g[v] : (lanes)0;
#if VISCOUS
    lanes equilibrium[T_SOUTH] = {g[EXCESS], g[J_THETA], g[J_PHI]};
    lanes most = SHALLOW_WATER ? flow.density * larger(flow.density, 1 + flow.surface) : flow.density;
    most = IS_WET(flow.density) && flow.surface > -1 ? most : (lanes)0;
    equilibrium_stress(equilibrium, flow.u);
    UNROLL for (int v = P_THETA_THETA; v < FLUID; v++) g[v] =
        larger(equilibrium[v] - most, smaller(equilibrium[v] + most, g[v]));
#endif
}

// `g` comes as the state that the stage reads.
INLINE void finish_values(lanes *g, const lanes *t, Stage s, int ring, int column) {
    lanes relaxed[T_SOUTH], bottom = bottom_at(s, ring, column);
    COASTS ? combine_by_change(g, t, bottom, s, ring, column) : combine(g, t, s, ring, column);
    Flow flow = flow_of(g, bottom, 1, 1);
    IF_TRACERS(sum_tracers(g, t, flow.density, s, ring, column));
    if (VISCOUS) {
        UNROLL for (int v = 0; v <= J_PHI; v++) relaxed[v] = g[v];
        equilibrium_stress(relaxed, flow.u);
        UNROLL for (int v = P_THETA_THETA; v < FLUID; v++) g[v] = MAD(s.keep, g[v], s.gain * relaxed[v]);
    }
    if (COASTS) dry_out(g, flow);
#if FRICTION
    if (!s.leaves_local_terms) apply_friction(g, flow, s, ring, column);
#endif
    store_site(g, s.out, s.shape, ring, column);
}

// A cell has only the tracers' concentrations, so their values come from the state; and so does a fluid
// whose surface the cell has tilted.
INLINE void finish_cell(Cell cell, const lanes *t, Stage s, int ring, int column) {
    lanes g[VALUES];
    __global const real *site = s.in + cell_at(s.shape, ring, column);
    UNROLL for (int v = 0; v < VALUES; v++) g[v] =
        v < FLUID && !TILTS_SURFACE ? cell.field[v] : LOAD(site + v * VALUE_STEP(s.shape));
    finish_values(g, t, s, ring, column);
}

INLINE void finish_site(const lanes *t, Stage s, int ring, int column) {
    lanes g[VALUES];
    load_site(g, s.in, s.shape, ring, column);
    finish_values(g, t, s, ring, column);
}

#if COASTS
// A short cut for a site of bare land that nothing reaches. If that holds, it has finished the site.
INLINE bool stays_empty(Cell cell, const Faces *faces, Stage s, int ring, int column) {
    if (SOURCE || TRACERS || ANY(cell.field[CELL_DENSITY] != 0)) return false;
#if OPEN_EDGES
    if (meets_open_edge(s, ring, column) && ANY(LOAD(in_plane(s, PLANE_PULL, ring, column)) != 0))
        return false;
#endif
    lanes start[VALUES];
    load_site(start, s.start, s.shape, ring, column);
    if (ANY(start[EXCESS] != floor_of(bottom_at(s, ring, column)) || faces->north[EXCESS] != 0 ||
            faces->south[EXCESS] != 0 || faces->west[EXCESS] != 0 || faces->east[EXCESS] != 0))
        return false;
    store_site(start, s.out, s.shape, ring, column);
    return true;
}
#endif

// A tendency waits for the filter in the spare state, and comes back from it. With coasts, its damping must
// wait for the verdict on the ring.
INLINE void defer_site(lanes *t, Cell cell, Stage s, int ring, int column) {
    if (!COASTS) {
        add_calming(t, cell.field, cell.field + CELL_Q, 1, s, ring);
        IF_TRACERS(add_concentrations(t, cell.field + CELL_Q, RING(s, RING_MIXING, ring), 1, s, ring));
    }
    store_site(t, s.spare, s.shape, ring, column);
}

#if !COASTS
#define PLANE_COAST 0
#endif

// Negative on a ring that is solved for its coast, and else its least depth.
INLINE __global real *coast_note(Stage s, int ring) {
    return in_plane(s, PLANE_COAST + COAST_TRACERS + TRACERS, ring, 0);
}

INLINE bool has_coast(Stage s, int ring) {
    return COASTS && *coast_note(s, ring) < 0;
}

INLINE void add_damping(lanes *t, const lanes *g, real sign, Stage s, int ring, int column) {
    lanes q[TRACERS + 1];
    IF_TRACERS(find_concentrations(q, s, ring, column));
    add_calming(t, g, q, sign, s, ring);
    IF_TRACERS(add_concentrations(t, q, (COASTS ? *coast_note(s, ring) : 1) * RING(s, RING_MIXING, ring),
                                  sign, s, ring));
}

INLINE void damp_deferred_site(Stage s, int ring, int column) {
    lanes t[VALUES], g[VALUES];
    load_site(t, s.spare, s.shape, ring, column);
    load_site(g, s.in, s.shape, ring, column);
    add_damping(t, g, 1, s, ring, column);
    store_site(t, s.spare, s.shape, ring, column);
}

INLINE void finish_deferred_site(Stage s, int ring, int column) {
    lanes t[VALUES], g[VALUES];
    load_site(t, s.spare, s.shape, ring, column);
    load_site(g, s.in, s.shape, ring, column);
    if (!has_coast(s, ring)) add_damping(t, g, -1, s, ring, column);
    IF_TRACERS(add_waiting_sources(t, s, ring, column));
    finish_values(g, t, s, ring, column);
}
