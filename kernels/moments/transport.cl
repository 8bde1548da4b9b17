// The fluxes of the moments through a face: see "The hybrid scheme" in docs/method.md.

enum { SOUTHWARD, EASTWARD };

// What faces and local terms need of a cell: its moments up to the order above the state's, and these.
enum {
    CELL_SLOW = VISCOUS ? T_EAST + 1 : T_SOUTH, // two: alpha c + the speed across a theta and a phi face
    CELL_FAST = CELL_SLOW + 2,                  // c + the whole speed
    CELL_U,                                     // two
    CELL_DENSITY = CELL_U + 2,
    CELL_FLUID = TOPOGRAPHY                                   ? CELL_DENSITY + 1
                 : DRAG || STATE_FORCE || (VISCOUS && DRIVEN) ? CELL_DENSITY
                                                              : CELL_U,
    CELL_Q = CELL_DENSITY + 1 // each tracer's concentration
};

typedef struct {
    lanes field[CELL_Q + TRACERS];
} Cell;

STATIC_ASSERT(CELL_FLUID <= MOST_CELL_FIELDS, the_host_has_room_for_a_cell);

// A walk keeps only the fields that are needed, in these places.
#define CELL_FIELDS (CELL_FLUID + TRACERS)
#define KEPT(which) ((which) >= CELL_Q ? (which)-CELL_Q + CELL_FLUID : (which))
#define FOR_KEPT(i) UNROLL for (int i = 0; i < CELL_Q + TRACERS; i++) if (i < CELL_FLUID || i >= CELL_Q)

INLINE Cell cell_of(const lanes *g, lanes bottom, real damping) {
    Cell cell;
    lanes *m = cell.field;
    Tangent j = {g[J_THETA], g[J_PHI]};
    lanes size = sqrt(dot_of(j, j)); // of j and not of u, so that the root need not wait for the division
    Flow flow = flow_of(g, bottom, 1, 1);
    UNROLL for (int v = 0; v < FLUID; v++) m[v] = g[v];
    FOR_TRACERS(k) m[CELL_Q + k] = g[FLUID + k] * (1 / flow.density);
    VISCOUS ? equilibrium_third(m, flow.u) : equilibrium_stress(m, flow.u);
    lanes wave = wave_speed(flow);
    m[CELL_SLOW + SOUTHWARD] = MAD(damping, wave, fabs(flow.u.theta));
    m[CELL_SLOW + EASTWARD] = MAD(damping, wave, fabs(flow.u.phi));
    m[CELL_FAST] = MAD(size, 1 / flow.density, wave);
    m[CELL_U + SOUTHWARD] = flow.u.theta;
    m[CELL_U + EASTWARD] = flow.u.phi;
    m[CELL_DENSITY] = flow.density;
    return cell;
}

INLINE Cell cell_in_state(Stage s, int ring, int column) {
    lanes g[VALUES];
    load_site(g, s.in, s.shape, ring, column);
    return cell_of(g, bottom_at(s.forces, s.shape, ring, column), s.damping);
}

// The six cells of a face, from the north or the west.
#if GPU_LAYOUT && !AXISYMMETRIC
// A GPU has too little fast memory to keep them, and works them out for each face. Passed by value, they
// would leave the registers under Intel's compiler.
typedef const Cell *Stencil;
#define CELL(stencil, k, which) (stencil)[k].field[which]
#else
// The other walks keep them in rows, one for each field.
typedef struct {
    __global const real *cells[6];
    int row;
    int own; // if not 0, all six pointers are to this cell, and the others lie beside it in its row
} Stencil;
#define CELL(stencil, k, which)                                                                              \
    load_beside((stencil).cells[k] + KEPT(which) * (stencil).row, (stencil).own ? (k) - (stencil).own : 0)

// With vectors as wide as a line of the cache, every unaligned load straddles two, and a shift costs less.
INLINE lanes load_beside(__global const real *at, int offset) {
#if AXISYMMETRIC || LANES < (SINGLE ? 16 : 8)
    return LOAD_UNALIGNED(at + offset);
#else
    lanes here = LOAD(at), other = LOAD(offset < 0 ? at - LANES : offset > 0 ? at + LANES : at);
    switch (offset) {
    case -3: return SHIFT_IN_3(other, here);
    case -2: return SHIFT_IN_2(other, here);
    case -1: return SHIFT_IN_1(other, here);
    case 1: return SHIFT_OUT_1(here, other);
    case 2: return SHIFT_OUT_2(here, other);
    case 3: return SHIFT_OUT_3(here, other);
    default: return here;
    }
#endif
}

INLINE void keep_cell(Cell cell, __global real *at, int row) {
    FOR_KEPT(i) STORE(at + KEPT(i) * row, cell.field[i]);
}

INLINE Cell kept_cell(__global const real *at, int row) {
    Cell cell = {{0}};
    FOR_KEPT(i) cell.field[i] = LOAD(at + KEPT(i) * row);
    return cell;
}
#endif

// After the values' own fluxes comes that of the surface, whose slope the bottom pushes against.
#define SLOPE_FLUX VALUES
#define FLUXES (VALUES + TOPOGRAPHY)

INLINE int flux_mirror_of(int f) {
    return f;
}

INLINE real flux_mirror_sign(int f) {
    return f == SLOPE_FLUX ? -1 : mirror_sign(f);
}

// The moment that carries value v.
INLINE int carrier(int v, int direction) {
    return v + direction + (v == EXCESS ? 1 : v <= J_PHI ? 2 : 3);
}

// What a face needs to know of its place. A phi face has no weights of its own, and gives 60 times its flux.
#define PHI_UNIT (REAL(1.0) / 60)
typedef struct {
    int direction;
    __global const real *bounds; // of the tracers
    ringwise central[6], sine;
    __global const real *skew; // the first of its tables
    int table_length;
} FacePlace;

INLINE FacePlace theta_face_at(Stage s, int face) {
    FacePlace place = {SOUTHWARD, tracer_bounds(s)};
    UNROLL for (int k = 0; k < 6; k++) place.central[k] = RING(s, FACE_CENTRAL + k, face);
    place.sine = RING(s, FACE_SIN, face);
    place.skew = s.rings + TABLE_AT(s.shape, FACE_SKEW, face);
    place.table_length = s.shape.padded_rings;
    return place;
}

INLINE FacePlace phi_face(Stage s) {
    FacePlace place = {EASTWARD, tracer_bounds(s)};
    return place;
}

#define SIX_CELLS(c, field)                                                                                  \
    CELL(c, 0, field), CELL(c, 1, field), CELL(c, 2, field), CELL(c, 3, field), CELL(c, 4, field),           \
        CELL(c, 5, field)

INLINE lanes central_flux(Stencil c, int field, FacePlace place) {
    if (place.direction == EASTWARD) return centred_sum(SIX_CELLS(c, field));
    lanes sum = place.central[0] * CELL(c, 0, field);
    UNROLL for (int k = 1; k < 6; k++) sum = MAD(place.central[k], CELL(c, k, field), sum);
    return sum;
}

INLINE lanes fifth_difference(Stencil c, int field) {
    return fifth_of(SIX_CELLS(c, field));
}

// Of the excess, about cell k.
INLINE lanes fourth_difference(Stencil c, int k) {
    return MAD(6, CELL(c, k, EXCESS),
               MAD(-4, CELL(c, k - 1, EXCESS) + CELL(c, k + 1, EXCESS),
                   CELL(c, k - 2, EXCESS) + CELL(c, k + 2, EXCESS)));
}

// The flux in two halves that run either way at the fastest wave's speed, each by the upwind scheme.
INLINE void split_fluxes(lanes *flux, Stencil c, FacePlace place) {
    lanes speed = CELL(c, 0, CELL_FAST);
    UNROLL for (int k = 1; k < 6; k++) speed = larger(speed, CELL(c, k, CELL_FAST));
    FaceSetting setting = {1, 2}; // the halves are doubled
    UNROLL for (int v = 0; v < FLUID; v++) {
        lanes ahead[6], back[6], skew = 0;
        UNROLL for (int k = 0; k < 6; k++) {
            lanes carried = CELL(c, k, carrier(v, place.direction));
            ahead[k] = MAD(speed, CELL(c, k, v), carried);
            back[k] = MAD(-speed, CELL(c, k, v), carried);
            if (place.direction == SOUTHWARD)
                skew = MAD(RINGWISE_AT(place.skew + k * place.table_length), carried, skew);
        }
        lanes both = face_end(face_begin(ahead[0], ahead[1], ahead[2], ahead[3], ahead[4], 0, setting)) +
                     face_end(face_begin(back[5], back[4], back[3], back[2], back[1], 0, setting));
        flux[v] = place.direction == SOUTHWARD ? place.sine * MAD(FACE_UNIT / 2, both, skew)
                                               : 30 * FACE_UNIT * both;
    }
}

// Central fluxes, and a dissipation of fifth order at a speed of its own.
INLINE void smooth_fluxes(lanes *flux, Stencil c, FacePlace place, lanes speed, lanes of_excess) {
    if (place.direction == SOUTHWARD) speed *= place.sine * PHI_UNIT;
    // At a cliff the momentum jumps where the velocity does not.
    lanes least = CELL(c, 0, TOPOGRAPHY ? CELL_DENSITY : 0);
    UNROLL for (int k = 1; k < 6 && TOPOGRAPHY; k++) least = smaller(least, CELL(c, k, CELL_DENSITY));
    // Moment by moment, so that the six cells of each are loaded once.
    lanes fifth[FLUID];
    fifth[EXCESS] = of_excess;
    UNROLL for (int m = J_THETA; m < CELL_SLOW; m++) {
        if (m < FLUID)
            fifth[m] = TOPOGRAPHY && m <= J_PHI ? least * fifth_difference(c, CELL_U + m - J_THETA)
                                                : fifth_difference(c, m);
        UNROLL for (int v = 0; v < FLUID; v++) if (carrier(v, place.direction) == m) flux[v] =
            MAD(speed, fifth[v], central_flux(c, m, place));
    }
}

// The speed of the dissipation rises with the roughness of the excess, which this returns.
INLINE lanes hybrid_fluxes(lanes *flux, Stencil c, FacePlace place, lanes slow) {
    lanes allowed = TOPOGRAPHY ? REAL(0.01) * (CELL(c, 2, CELL_DENSITY) + CELL(c, 3, CELL_DENSITY))
                               : MAD(REAL(0.01), CELL(c, 2, EXCESS) + CELL(c, 3, EXCESS), REAL(0.02));
    lanes scale = 1 / allowed, before = fourth_difference(c, 2), after = fourth_difference(c, 3);
    lanes rough = (fabs(before) + fabs(after)) * scale;
    lanes fast = larger(CELL(c, 2, CELL_FAST), CELL(c, 3, CELL_FAST));
    smooth_fluxes(flux, c, place, MAD(rough, fast - slow, slow), before - after);
    return rough;
}

// The fluid's fluxes as they are without a shock. It returns a roughness, which is above 1 at one.
INLINE lanes fluxes_but_for_shocks(lanes *flux, Stencil c, FacePlace place) {
    lanes slow = larger(CELL(c, 2, CELL_SLOW + place.direction), CELL(c, 3, CELL_SLOW + place.direction));
    if (TOPOGRAPHY) flux[FLUXES - 1] = central_flux(c, EXCESS, place);
    if (HYBRID) return hybrid_fluxes(flux, c, place, slow);
    if (ADVECTION == 5 && !WENO)
        smooth_fluxes(flux, c, place, slow, fifth_difference(c, EXCESS));
    else
        split_fluxes(flux, c, place);
    return 0;
}

// The tracers ride on the mass flux that is there.
INLINE void add_tracer_fluxes(lanes *flux, Stencil c, FacePlace place) {
    if (!TRACERS) return;
    lanes weights[6], q[6];
    UNROLL for (int k = 0; k < 6; k++) weights[k] = place.direction == EASTWARD
                                                        ? (real)central_share(k) * CELL(c, k, J_PHI)
                                                        : place.central[k] * CELL(c, k, J_THETA);
    weigh_correction(weights);
    FOR_TRACERS(tracer) {
        UNROLL for (int k = 0; k < 6; k++) q[k] = CELL(c, k, CELL_Q + tracer);
        flux[FLUID + tracer] = tracer_flux(flux[EXCESS], weights, q, place.bounds + 2 * tracer);
    }
}

INLINE lanes smooth_face(lanes *flux, Stencil c, FacePlace place) {
    lanes rough = fluxes_but_for_shocks(flux, c, place);
    add_tracer_fluxes(flux, c, place);
    return rough;
}

INLINE void face_fluxes(lanes *flux, Stencil c, FacePlace place) {
    lanes rough = fluxes_but_for_shocks(flux, c, place);
    if (HYBRID && RARELY(ANY(rough > 1))) {
        lanes split[FLUID];
        split_fluxes(split, c, place);
        UNROLL for (int v = 0; v < FLUID; v++) flux[v] = rough > 1 ? split[v] : flux[v];
    }
    add_tracer_fluxes(flux, c, place);
}
