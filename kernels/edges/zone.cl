// The zone beyond a region's open edges: see "How an open edge absorbs" in docs/regions.md. It draws the flow
// to the boundary's state, and is a perfectly matched layer for what departs from that.
#include "kernels/edges/places.cl"
#include "kernels/moments/tilt.cl"
#include "kernels/operators/differences.cl"
#include "kernels/operators/reconstruction.cl"

// A wave that crosses the zone once is damped by e to this power.
#define ZONE_DEPTH REAL(4.0)
// The layer is matched only below this Froude number, and where the cells about one are this share of its
// depth.
#define MATCHED_FROUDE REAL(0.2)
#define MATCHED_DEPTHS REAL(0.6)

// Of a boundary's value in a step, from its change since the last stage. At the start that is a jump, which
// the cell's own value has not made.
INLINE lanes change_ahead(lanes before, lanes now, lanes own, Stage s) {
    if (!s.first) return (s.ends_step ? -2 : 1) * (now - before);
    return 2 * minmod(smaller(now, own) - before, larger(now, own) - before);
}

// BOUNDARY has a bit for each plane that a formula gives.
INLINE void find_beyond(lanes *beyond, lanes *ahead, Flow flow, Stage s, int ring, int column) {
#if BOUNDARY
    lanes given[FLOW_PLANES + TRACERS];
    case_boundary(given, given_to_force(s, ring, column), 0, variables_at(flow, s, ring, column));
    beyond[FLOW_DENSITY] = given[FLOW_DENSITY] / RING(s, UNIT_DENSITY, ring) - RING(s, LEVEL_AT_REST, ring);
    UNROLL for (int p = FLOW_U_THETA; p < FLOW_PLANES + TRACERS; p++) beyond[p] =
        p < FLOW_PLANES ? given[p] / RING(s, UNIT_SPEED, ring) : given[p];
#endif
    const lanes own[FLOW_PLANES + TRACERS] = {flow.surface, flow.u.theta, flow.u.phi};
    UNROLL for (int p = 0; p < FLOW_PLANES + TRACERS; p++) {
        __global real *kept = in_plane(s, PLANE_BEYOND + p, ring, column);
        lanes before = LOAD(kept), now = BOUNDARY >> p & 1 ? beyond[p] : before;
        if (BOUNDARY >> p & 1) STORE(kept, now);
        beyond[p] = now;
        if (p < FLOW_PLANES) ahead[p] = change_ahead(before, now, own[p], s);
    }
}

// The rate of damping, over that at which a wave crosses cells.
INLINE lanes zone_profile(lanes cells_beyond, Stage s) {
    lanes share = larger(cells_beyond - REAL(0.5), 0) / (real)s.zone_width;
    return 3 * ZONE_DEPTH / s.zone_width * share * share;
}

// Only cells whose tendency is not used lie within a stencil's reach of a margin's end.
INLINE lanes along_ring(__global const real *row, int offset, Stage s, int column) {
    return s.open_edges >> 3 & 1 ? LOAD_UNALIGNED(row + column + offset)
                                 : beside(row, column, offset, s.shape.n_phi);
}

// The least depth of the cells within a stencil's reach, over the greatest.
INLINE lanes evenness(lanes surface, Stage s, int ring, int column) {
    lanes highest = bottom_at(s, ring, column), lowest = highest;
    __global const real *row = in_plane(s, PLANE_BOTTOM, ring, 0);
    ROLLED for (int k = -GHOST_RINGS; k <= GHOST_RINGS && TOPOGRAPHY; k++) {
        lanes down = LOAD(row + column + k * s.shape.pitch), along = along_ring(row, k, s, column);
        highest = larger(highest, larger(down, along)), lowest = smaller(lowest, smaller(down, along));
    }
    return larger(1 + surface - highest, 0) / larger(1 + surface - lowest, TINY);
}

INLINE lanes ramp(lanes x) {
    return smaller(larger(x, 0), 1);
}

// From 1 down to 0, where the zone is a plain sponge. A matched layer would feed the waves of a rough floor,
// and let eddies through. Its flux must not meet a wall.
INLINE lanes matched_share(lanes even, lanes froude, Stage s, int ring, int column) {
    lanes own = (real)column + lane_numbers(),
          from_sides =
              smaller(own - (real)s.shape.margins[2], (real)(s.shape.n_phi - 1 - s.shape.margins[3]) - own);
    lanes share = ramp((even - MATCHED_DEPTHS) / REAL(0.25)) * ramp(1 - froude / MATCHED_FROUDE);
    if (WALLS && rings_from_end(s.shape, ring) < GHOST_RINGS) return 0;
    return s.has_side_walls ? (from_sides < GHOST_RINGS && columns_beyond(s, column) <= 0 ? (lanes)0 : share)
                            : share;
}

// The integral of a departure up to this stage, which fades at a rate. The last stage lies halfway.
INLINE lanes remembered(lanes departure, lanes fading, Stage s, int plane, int ring, int column) {
    __global real *memory = in_plane(s, plane, ring, column);
    lanes before = LOAD(memory), change = s.dt * MAD(-fading, before, departure);
    if (s.ends_step) STORE(memory, before + change);
    return MAD(s.first ? 0 : s.ends_step ? REAL(0.5) : 1, change, before);
}

// Leaves the zone's tendency but for the divergence of its flux, and the share of the walk's own that it
// replaces.
INLINE void find_pull(Stage s, int ring, int column) {
    if (!meets_open_edge(s, ring, column)) return;
    lanes g[VALUES], beyond[FLOW_PLANES + TRACERS], ahead[FLOW_PLANES], target[VALUES],
        bottom = bottom_at(s, ring, column);
    load_site(g, s.in, s.shape, ring, column);
    Flow flow = flow_of(g, bottom, 1, 1);
    Tangent cells = {(real)rings_beyond(s, ring), columns_beyond(s, column)};
    mask is_held = larger(cells.theta, cells.phi) > (real)s.zone_width;
    find_beyond(beyond, ahead, flow, s, ring, column);
    Tangent u = {beyond[FLOW_U_THETA], beyond[FLOW_U_PHI]};
    lanes depth = larger(beyond[FLOW_DENSITY] - floor_of(bottom), 0),
          wave = speed_in(larger(depth, flow.density)),
          speed = sqrt(larger(dot_of(u, u), dot_of(flow.u, flow.u))), longest = 1 / s.dt;
    Tangent rate = {(wave + speed) * rings_per_length(s) * zone_profile(cells.theta, s),
                    (wave + speed) * RING(s, RING_ZONAL, ring) * zone_profile(cells.phi, s)};
    lanes both = rate.theta + rate.phi + TINY, whole = is_held ? longest : smaller(both, longest);
    lanes even = evenness(smaller(beyond[FLOW_DENSITY], flow.surface), s, ring, column),
          matched = is_held ? (lanes)0 : matched_share(even, speed / (wave + TINY), s, ring, column);
    // Beside land, the zone must not take the water that the faces take too. Where it replaces the walk's own
    // tendency, it aims a step ahead.
    mask is_beyond = larger(cells.theta, cells.phi) > 0, replaces = is_held || (is_beyond && even == 0);
    UNROLL for (int p = 0; p < FLOW_PLANES; p++) ahead[p] = replaces ? ahead[p] : (lanes)0;
    // Each component is spared the damping across the other one's edge.
    Tangent spared = {matched * rate.phi / both, matched * rate.theta / both},
            aim = {MAD(spared.theta, flow.u.theta - u.theta, u.theta + ahead[FLOW_U_THETA]),
                   MAD(spared.phi, flow.u.phi - u.phi, u.phi + ahead[FLOW_U_PHI])};
    set_equilibrium(target, beyond[FLOW_DENSITY] + ahead[FLOW_DENSITY], aim, bottom, 1, 1);
    FOR_TRACERS(k)
        target[FLUID + k] =
            (IS_SMOOTH(k) ? (lanes)1 : target[EXCESS] - floor_of(bottom)) * beyond[FLOW_PLANES + k];

    lanes f = coriolis_at(s, ring, column), fading = MAD(wave, s.zone_fading, fabs(f));
    Tangent flux = {
        whole * spared.theta *
            remembered(MAD(-depth, u.theta, g[J_THETA]), fading, s, PLANE_ZONE_MEMORY, ring, column),
        whole * spared.phi *
            remembered(MAD(-depth, u.phi, g[J_PHI]), fading, s, PLANE_ZONE_MEMORY + 1, ring, column)};
    store_with_ghosts(s, PLANE_ZONE_FLUX, 1, flux.theta, ring, column);
    store_with_ghosts(s, PLANE_ZONE_FLUX + 1, 1, flux.phi, ring, column);
    // In a corner the two layers meet.
    lanes risen = remembered(g[EXCESS] - target[EXCESS], fading, s, PLANE_ZONE_MEMORY + 2, ring, column);
    target[EXCESS] = MAD(-whole * spared.theta * spared.phi, risen, target[EXCESS]);
    UNROLL for (int v = 0; v < VALUES; v++) {
        lanes turn = v == J_THETA ? f * flux.phi : v == J_PHI ? -f * flux.theta : (lanes)0;
        STORE(in_plane(s, PLANE_PULL + v, ring, column),
              is_beyond ? MAD(whole, target[v] - g[v], turn) : (lanes)0);
    }
    STORE(in_plane(s, PLANE_PULL + VALUES, ring, column), is_held    ? (lanes)1
                                                          : replaces ? whole * s.dt
                                                                     : (lanes)0);
}

// A value of the state, from three cells before a site to three after it.
INLINE void load_across(lanes *cells, int v, int direction, Stage s, int ring, int column) {
    __global const real *own = s.in + cell_at(s.shape, ring, 0) + v * VALUE_STEP(s.shape);
    if (direction) load_along(cells, own, column, s.shape.n_phi);
    UNROLL for (int k = 0; k < DIFFERENCE_CELLS; k++) if (!direction) cells[k] =
        LOAD(own + (k - GHOST_RINGS) * RING_STEP(s.shape) + column_offset(column));
}

INLINE lanes beside_in_plane(int plane, int direction, int offset, Stage s, int ring, int column) {
    __global const real *row = in_plane(s, plane, ring, 0);
    return direction ? along_ring(row, offset, s, column) : LOAD(row + column + offset * s.shape.pitch);
}

// The walk counts the energy that crosses an edge by the surface of the cell within. The stencils carry this
// too.
INLINE lanes further_energy(int direction, bool is_after, Stage s, int ring, int column) {
    lanes inward = edge_at(s, direction, is_after, ring, column), surfaces[DIFFERENCE_CELLS],
          j[DIFFERENCE_CELLS], sum = 0;
    if (!ANY(inward != 0)) return 0;
    load_across(surfaces, EXCESS, direction, s, ring, column);
#if LAYERS
    ROLLED for (int k = -GHOST_RINGS; k <= GHOST_RINGS; k++) surfaces[k + GHOST_RINGS] =
        REAL(0.5) * beside_in_plane(PLANE_HEAD, direction, k, s, ring, column);
#endif

    ROLLED for (int k = -GHOST_RINGS; k <= GHOST_RINGS && TILTS_SURFACE; k++) surfaces[k + GHOST_RINGS] +=
        beside_in_plane(PLANE_TILT, direction, k, s, ring, column);
    load_across(j, J_THETA + direction, direction, s, ring, column);
    ROLLED for (int a = is_after; a < GHOST_RINGS + is_after; a++)
        ROLLED for (int b = GHOST_RINGS + is_after; b <= a + GHOST_RINGS; b++) {
        lanes pair =
            MAD(j[a], surfaces[b] - surfaces[GHOST_RINGS], j[b] * (surfaces[a] - surfaces[GHOST_RINGS]));
        sum = j[a] != 0 && j[b] != 0 ? MAD(difference_weight(b - a), pair, sum) : sum; // land has no momentum
    }
    return inward * (SHALLOW_WATER ? 2 : 1) * (direction ? RING(s, RING_ZONAL, ring) : rings_per_length(s)) *
           sum;
}

INLINE void finish_pull(Stage s, int ring, int column) {
    if (!meets_open_edge(s, ring, column)) return;
    __global const real *south = in_plane(s, PLANE_ZONE_FLUX, ring, column),
                        *east = in_plane(s, PLANE_ZONE_FLUX + 1, ring, 0);
    lanes down = 0, along = 0, energy = 0;
    UNROLL_ON_CPU for (int k = GHOST_RINGS; k > 0; k--) {
        down = MAD(difference_weight(k), LOAD(south + k * s.shape.pitch) - LOAD(south - k * s.shape.pitch),
                   down);
        along = MAD(difference_weight(k), along_ring(east, k, s, column) - along_ring(east, -k, s, column),
                    along);
    }
    lanes divergence =
        MAD(rings_per_length(s), down,
            MAD(RING(s, RING_ZONAL, ring), along, RING(s, RING_EXACT_CURVATURE, ring) * LOAD(south)));
    __global real *pull = in_plane(s, PLANE_PULL, ring, column);
    STORE(pull, MAD(LOAD(pull + VALUES * plane_step(s.shape)) - 1, divergence, LOAD(pull)));
    ROLLED for (int face = 0; face < 4; face++) energy += further_energy(face / 2, face % 2, s, ring, column);
    add_to_budget(s, PLANE_SOURCE_GAIN, ring, column, energy);
}
