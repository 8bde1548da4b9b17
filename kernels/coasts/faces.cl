// The faces beside dry land, thin water and cliffs: see docs/coasts.md. There the fluxes fall back to a
// scheme of second order that keeps the depth from turning negative and a lake at rest.
#include "kernels/moments/transport.cl"

INLINE lanes minmod_of(lanes a, lanes b) {
    return minmod(smaller(a, b), larger(a, b));
}

// Half of the monotonised central slope, from a cell's two differences.
INLINE lanes half_slope(lanes a, lanes b) {
    lanes central = REAL(0.25) * (a + b);
    return minmod(smaller(smaller(a, b), central), larger(larger(a, b), central));
}

// Where water is too thin for the high order, or the floor too rough.
INLINE mask is_thin_or_rough(const lanes surfaces[6], const lanes depths[6]) {

    lanes least = depths[0], top = surfaces[0], lowest = surfaces[0] - depths[0];
    UNROLL for (int k = 1; k < 6; k++) {
        least = smaller(least, depths[k]);
        top = larger(top, surfaces[k]);
        lowest = smaller(lowest, surfaces[k] - depths[k]);
    }
    return least < larger((real)max(THIN_DEPTH, 10 * DRY_DEPTH), REAL(0.5) * (top - lowest));
}

// A cell shares out its water among its faces, by how fast waves leave through each. The cap on the flux out
// of one side of a face is this over the cell's CELL_WAYS.
INLINE lanes claim_on(Stencil c, int side, int direction) {
    lanes u = CELL(c, 2 + side, CELL_U + direction);
    return CELL(c, 2 + side, CELL_DENSITY) * (CELL(c, 2 + side, CELL_WAVE) + larger(side ? -u : u, 0));
}

INLINE lanes length_of(FacePlace place) {
    return place.direction == SOUTHWARD ? (lanes)place.length : (lanes)STENCIL_UNIT;
}

INLINE mask exceeds_cap(lanes mass, Stencil c, FacePlace place) {
    return mass * CELL(c, 2, CELL_WAYS) > length_of(place) * claim_on(c, 0, place.direction) ||
           -mass * CELL(c, 3, CELL_WAYS) > length_of(place) * claim_on(c, 1, place.direction);
}

// Far from a wall, for a face with this flux of mass in open water.
INLINE mask falls_back(lanes mass, Stencil c, FacePlace place) {
    const lanes surfaces[] = {SIX_CELLS(c, EXCESS)}, depths[] = {SIX_CELLS(c, CELL_DENSITY)};
    mask falls = is_thin_or_rough(surfaces, depths);
    return place.is_capped ? falls || exceeds_cap(mass, c, place) : falls;
}

// For each pair of neighbours, the cells k and k + 1: whether their waters touch, and the surface's rise.
// Beside a wall, that leaves out the surface's lean.
typedef struct {
    mask touch[5];
    lanes rise[5];
    lanes lean[2]; // of the face's own two cells
} Pairs;

INLINE Pairs pairs_of(Stencil c, FacePlace place) {
    Pairs p;
    const bool leans = WALLS && place.is_near_wall;
    lanes wall_slope = slope_from_wall(c, place);
    UNROLL for (int k = 0; k < 5; k++) {
        p.touch[k] = cells_touch(c, k);
        p.rise[k] = CELL(c, k + 1, EXCESS) - CELL(c, k, EXCESS);
        if (leans) p.rise[k] -= lean_of(wall_slope, k + 1, place) - lean_of(wall_slope, k, place);
    }
    UNROLL for (int side = 0; side < 2; side++) p.lean[side] =
        leans ? lean_of(wall_slope, BEFORE + side, place) : (lanes)0;
    return p;
}

INLINE lanes wet_difference(Stencil c, const Pairs *p, int field, int k) {
    return p->touch[k] ? CELL(c, k + 1, field) - CELL(c, k, field) : (lanes)0;
}

INLINE lanes wet_half_slope(Stencil c, const Pairs *p, int field, int k) {
    return half_slope(wet_difference(c, p, field, k - 1), wet_difference(c, p, field, k));
}

// Beside a wall the surface takes its slope from the open side. A flat one would be out of geostrophic
// balance.
INLINE lanes surface_half_slope(const Pairs *p, int k, mask wall_before, mask wall_after) {
    mask looks_ahead = wall_before && p->touch[k], looks_back = wall_after && p->touch[k - 1];
    lanes first = looks_ahead ? (p->touch[k + 1] ? p->rise[k + 1] : (lanes)0) : p->rise[k - 1];
    lanes second = looks_back ? (p->touch[k - 2] ? p->rise[k - 2] : (lanes)0) : p->rise[k];
    return looks_ahead || looks_back || (p->touch[k - 1] && p->touch[k])
               ? half_slope(first, second)
               : REAL(0.5) * minmod_of(first, second);
}

// The water at one side of a face.
typedef struct {
    lanes surface, floor, depth, across, along;
    lanes rise;      // of the surface, from the cell's centre
    lanes over_sill; // the depth that can cross
    mask faces_wall;
} Side;

INLINE Side side_of(Stencil c, const Pairs *p, int side, int direction) {
    const int k = 2 + side, across = CELL_U + direction, along = CELL_U + 1 - direction;
    const real way = side ? -1 : 1;
    mask wall_before = !p->touch[k - 1] && p->rise[k - 1] < 0, wall_after = !p->touch[k] && p->rise[k] > 0;
    lanes u = CELL(c, k, across), room = REAL(0.75) * CELL(c, k, CELL_DENSITY);
    lanes rise = surface_half_slope(p, k, wall_before, wall_after);
    if (WALLS) rise = MAD(-way, p->lean[side], rise);
    lanes climb = half_slope(floor_in(c, k) - floor_in(c, k - 1), floor_in(c, k + 1) - floor_in(c, k));
    Side s;
    s.rise = way * rise;
    s.surface = CELL(c, k, EXCESS) + s.rise;
    s.floor = MAD(way, larger(smaller(climb, rise + room), rise - room), floor_in(c, k));
    s.depth = larger(s.surface - s.floor, 0);
    s.across = MAD(way,
                   half_slope(wall_before ? 2 * u : wet_difference(c, p, across, k - 1),
                              wall_after ? -2 * u : wet_difference(c, p, across, k)),
                   u);
    s.along = MAD(way, wet_half_slope(c, p, along, k), CELL(c, k, along));
    s.faces_wall = side ? wall_before : wall_after;
    return s;
}

// The cells' own floors let a puddle spill, which the slopes of a rough floor would block while it speeds up.
// The film in a dry cell does not flow by itself, but it holds back a lake that is level with it.
INLINE void find_sill(Side sides[2], Stencil c) {
    lanes sill = larger(sides[0].floor, sides[1].floor), step = larger(floor_in(c, 2), floor_in(c, 3));
    lanes over[2], flowing[2];
    UNROLL for (int e = 0; e < 2; e++) {
        lanes spill = smaller(sides[e].depth, CELL(c, 2 + e, EXCESS) - step);
        over[e] = larger(larger(sides[e].surface - sill, spill), 0);
        flowing[e] = IS_WET(CELL(c, 2 + e, CELL_DENSITY)) ? over[e] : (lanes)0;
    }
    UNROLL for (int e = 0; e < 2; e++) sides[e].over_sill =
        TOPOGRAPHY ? larger(flowing[e], smaller(over[e], flowing[1 - e])) : flowing[e];
}

// The flux of Harten, Lax and van Leer, as the mass that each side sends; and each side's share of the
// jump in pressure.
typedef struct {
    lanes sent[2], jump[2];
} Exchange;

INLINE Exchange exchange_between(Side l, Side r) {
    lanes left = speed_in(l.over_sill), right = speed_in(r.over_sill);
    lanes forth = larger(larger(left + l.across, right + r.across), 0),
          back = larger(larger(left - l.across, right - r.across), 0), per = 1 / (forth + back + TINY);
    lanes jump = (r.over_sill - l.over_sill) * (SHALLOW_WATER ? r.over_sill + l.over_sill : (lanes)1);
    Exchange x = {
        {l.over_sill * (back + l.across) * (forth * per), r.over_sill * (forth - r.across) * (back * per)},
        {jump * (back * per), -jump * (forth * per)}};
    return x;
}

// The pressure on a side less its cell's own, with the force of the bottom and of a wall.
INLINE lanes push_on(Side s, Stencil c, int side, lanes jump) {
    lanes push = MAD(SHALLOW_WATER ? CELL(c, 2 + side, CELL_DENSITY) + s.depth : (lanes)1, s.rise, jump);
    return s.faces_wall ? MAD((s.depth - s.over_sill) * speed_in(s.depth), side ? -s.across : s.across, push)
                        : push;
}

#if HAS_VISCOSITY
// Of the stress less its equilibrium, per mass, the parts that carry momentum across a face and along it.
INLINE void stress_per_mass(lanes stress[2], Stencil c, int k, int direction) {
    lanes j = CELL(c, k, J_THETA + direction), volume = per_mass(1, CELL(c, k, CELL_DENSITY));
    stress[0] = volume * (CELL(c, k, P_THETA_THETA + 2 * direction) -
                          MAD(j, CELL(c, k, CELL_U + direction), pressure_of(CELL(c, k, EXCESS))));
    stress[1] = volume * MAD(-j, CELL(c, k, CELL_U + 1 - direction), CELL(c, k, P_THETA_PHI));
}

// Where nothing crosses, a cell meets its own stress, and so the water does not slip.
INLINE void add_viscous_fluxes(lanes *flux, const Side sides[2], Stencil c, int direction, lanes u, lanes v) {
    lanes mass = flux[EXCESS], open = smaller(sides[0].over_sill, sides[1].over_sill), stress[2][2];
#if VISCOUS
    lanes temperature = SHALLOW_WATER ? 1 + smaller(sides[0].surface, sides[1].surface) : (lanes)1;
    flux[P_THETA_THETA + 2 * direction] = mass * MAD(u, u, 3 * temperature);
    flux[P_PHI_PHI - 2 * direction] = mass * MAD(v, v, temperature);
    flux[P_THETA_PHI] = MAD(mass * u, v, REAL(0.5) * temperature * open * (sides[0].along + sides[1].along));
#endif
    flux[FAR_ALONG] = flux[J_PHI - direction];
    UNROLL for (int e = 0; e < 2; e++) stress_per_mass(stress[e], c, 2 + e, direction);
    UNROLL for (int e = 0; e < 2; e++) UNROLL for (int along = 0; along < 2; along++) {
        int slot = e ? FAR_ACROSS + along : along ? J_PHI - direction : J_THETA + direction;
        flux[slot] += MAD(CELL(c, 2 + e, CELL_DENSITY), stress[e][along],
                          REAL(0.5) * open * (stress[1 - e][along] - stress[e][along]));
    }
}
#endif

// A tracer's slope fades as the flux nears the cap, so that a cell never gives more of it than it has.
INLINE void carry_tracers(lanes *flux, Stencil c, const Pairs *p, lanes cap) {
    lanes mass = flux[EXCESS], share = 1 - smaller(fabs(mass) / (cap + TINY), 1);
    FOR_TRACERS(k)
        flux[FLUID + k] =
            mass * (mass > 0 ? MAD(share, wet_half_slope(c, p, CELL_Q + k, 2), CELL(c, 2, CELL_Q + k))
                             : MAD(-share, wet_half_slope(c, p, CELL_Q + k, 3), CELL(c, 3, CELL_Q + k)));
}

// Through a face of length 1.
INLINE void fallen_fluxes(lanes *flux, Stencil c, FacePlace place) {
    const int direction = place.direction;
    Pairs pairs = pairs_of(c, place);
    Side sides[2] = {side_of(c, &pairs, 0, direction), side_of(c, &pairs, 1, direction)};
    find_sill(sides, c);
    Exchange x = exchange_between(sides[0], sides[1]);
    lanes mass = x.sent[0] - x.sent[1];
    mask goes_on = mass > 0;
    lanes cap = (goes_on ? claim_on(c, 0, direction) : claim_on(c, 1, direction)) /
                (goes_on ? CELL(c, 2, CELL_WAYS) : CELL(c, 3, CELL_WAYS));
    if (place.is_capped) mass = larger(smaller(mass, cap), -cap);
    lanes u = goes_on ? sides[0].across : sides[1].across, v = goes_on ? sides[0].along : sides[1].along;
    lanes carried = MAD(mass, u, smaller(x.sent[0], x.sent[1]) * (sides[0].across - sides[1].across));
    flux[EXCESS] = mass;
    flux[J_THETA + direction] = carried + push_on(sides[0], c, 0, x.jump[0]);
    flux[FAR_ACROSS] = carried + push_on(sides[1], c, 1, x.jump[1]);
    flux[J_PHI - direction] = mass * v;
#if HAS_VISCOSITY
    add_viscous_fluxes(flux, sides, c, direction, u, v);
#endif
    carry_tracers(flux, c, &pairs, cap);
}

// Nothing acts across a face between two dry cells, whatever the other lanes hold.
INLINE void face_fluxes(lanes *flux, Stencil c, FacePlace place) {
    UNROLL for (int f = 0; f < FLUXES; f++) flux[f] = 0;
    mask has_water = IS_WET(larger(CELL(c, 2, CELL_DENSITY), CELL(c, 3, CELL_DENSITY)));
    if (!ANY(has_water)) {
        flux[FALLEN_FLAG] = 1;
        return;
    }
    const lanes surfaces[] = {SIX_CELLS(c, EXCESS)}, depths[] = {SIX_CELLS(c, CELL_DENSITY)};
    mask falls = is_thin_or_rough(surfaces, depths);
    if (WALLS && place.is_near_wall) falls = falls || place.falls;
    if (ANY(!falls)) {
        open_fluxes(flux, c, place, !falls);
        if (place.is_capped) falls = falls || exceeds_cap(flux[EXCESS], c, place);
    }
    if (!ANY(falls)) return;
    lanes fallen[FLUXES] = {0};
    fallen_fluxes(fallen, c, place);
    UNROLL for (int f = 0; f < FLUXES; f++) flux[f] = falls ? (f == FALLEN_FLAG ? (lanes)1
                                                               : has_water      ? length_of(place) * fallen[f]
                                                                                : (lanes)0)
                                                            : flux[f];
}
