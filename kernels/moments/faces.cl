// The cells about a face, and the sums over them that the fluxes of any integrator are made of.
#include "kernels/forcing/drive.cl"
#include "kernels/operators/reconstruction.cl"
#if TRACERS
#include "kernels/tracers/flux.cl"
#include "kernels/tracers/site.cl"
#endif

enum { SOUTHWARD, EASTWARD };

// The fields of a cell, which its faces and its local terms need. A field with two parts is indexed by the
// direction, as CELL_U + EASTWARD.
enum {
    // First come the moments, up to the order above the state's. A layer's head counts as one.
    CELL_HEAD = T_SOUTH,
    CELL_MOMENTS = VISCOUS ? T_EAST + 1 : T_SOUTH + LAYERS,
    CELL_SLOW = CELL_MOMENTS,  // two: the least speed of the dissipation, alpha c + the speed across the face
    CELL_FAST = CELL_SLOW + 2, // its speed at a shock: c + the whole speed
    // Two: the velocity. Long steps need neither of those speeds, and have it in their place. A layer has the
    // FACE_SPEEDS of its north and west faces there.
    CELL_U = LAYERS       ? CELL_SLOW + FACE_SPEEDS
             : LONG_STEPS ? CELL_MOMENTS
                          : CELL_FAST + 1,
    CELL_DENSITY = CELL_U + 2,
    CELL_WAVE, // with coasts: c
    CELL_WAYS, // and ways_out()
    CELL_Q,    // each tracer's concentration
    // The fluid's fields that this kernel needs end here.
    CELL_FLUID = COASTS                                                     ? CELL_Q
                 : TOPOGRAPHY || LAYERS                                     ? CELL_DENSITY + 1
                 : LONG_STEPS || DRAG || STATE_FORCE || (VISCOUS && DRIVEN) ? CELL_U + 2
                                                                            : CELL_U
};

typedef struct {
    lanes field[CELL_Q + TRACERS];
} Cell;

STATIC_ASSERT(CELL_FIELDS == CELL_FLUID + TRACERS, the_host_counts_the_same_fields);

// A walk keeps only the fields that are needed, in these places.
#define KEPT(which) (TRACERS && (which) >= CELL_Q ? (which)-CELL_Q + CELL_FLUID : (which))
#define FOR_KEPT(i) UNROLL for (int i = 0; i < CELL_Q + TRACERS; i++) if (i < CELL_FLUID || i >= CELL_Q)

// What the tracers are counted by within a long step.
INLINE lanes carrier_density(Stage s, int ring, int column) {
    return 1 + LOAD(s.in + cell_at(s.shape, ring, column) + (VALUES - 1) * VALUE_STEP(s.shape)) -
           bottom_at(s, ring, column);
}

// From a cell's second moments, where a pass has found the viscous stress.
INLINE void take_off_stress(lanes *m, Stage s, int ring, int column) {
#if STRESS
    __global const real *site = s.stress + cell_at(s.shape, ring, column);
    UNROLL for (int k = 0; k < 3; k++) m[P_THETA_THETA + k] -= LOAD(site + k * VALUE_STEP(s.shape));
#endif
}

// The six cells of a face, from the north or the west.
#if GPU_LAYOUT && !AXISYMMETRIC && !MARCHES
// The gathering walk has them in registers. Passed by value, they would leave those under Intel's compiler.
typedef const Cell *Stencil;
#define CELL(stencil, k, which) (stencil)[k].field[which]
#else
// The other walks keep them in memory, where the fields of a cell lie `row` values apart.
#if MARCHES
#define KEPT_SPACE __local
#define LOAD_KEPT(at, offset) (at)[offset]
#else
#define KEPT_SPACE __global
#define LOAD_KEPT(at, offset) load_beside(at, offset)
#endif
typedef struct {
    KEPT_SPACE const real *cells[STENCIL_CELLS];
    int row;
    int own; // if not 0, all six pointers are to this cell, and the others lie beside it in its row
} Stencil;
#define CELL(stencil, k, which)                                                                              \
    LOAD_KEPT((stencil).cells[k] + KEPT(which) * (stencil).row, (stencil).own ? (k) - (stencil).own : 0)

INLINE void keep_cell(Cell cell, KEPT_SPACE real *at, int row) {
    FOR_KEPT(i) *(KEPT_SPACE lanes *)(at + KEPT(i) * row) = cell.field[i];
}

INLINE Cell kept_cell(KEPT_SPACE const real *at, int row) {
    Cell cell = {{0}};
    FOR_KEPT(i) cell.field[i] = *(KEPT_SPACE const lanes *)(at + KEPT(i) * row);
    return cell;
}
#endif

// After the values' own fluxes comes that of the surface, whose slope the bottom pushes against, or of a
// layer's head. A face that has fallen back has none. It pushes its two sides differently, and has the far
// side's momentum there.
#define SLOPE_FLUX VALUES
#define FAR_ACROSS SLOPE_FLUX
#define FAR_ALONG (FAR_ACROSS + 1)
#define FALLEN_FLAG (FLUXES - 1)
#define FLUXES (VALUES + (COASTS ? 2 + HAS_VISCOSITY : TOPOGRAPHY || LAYERS))

// The fluxes through the four faces of a site.
typedef struct {
    lanes north[FLUXES], south[FLUXES], west[FLUXES], east[FLUXES];
    lanes pole; // its FALLEN_FLAG, on the two rings nearest to one; else 0
} Faces;

// What a walk along a ring can look up once.
typedef struct {
    ringwise cot, coriolis, theta_weight, phi_weight;
} RingTerms;

INLINE int flux_mirror_of(int f) {
    return f;
}

INLINE real flux_mirror_sign(int f) {
    return f == SLOPE_FLUX ? -1 : mirror_sign(f);
}

// The moment that carries value v through a face. The moments of one order stand in a row, each with one more
// eastward index than the last:
//
//     EXCESS
//     J_THETA        J_PHI
//     P_THETA_THETA  P_THETA_PHI     P_PHI_PHI
//     T_SOUTH        T_MOSTLY_SOUTH  T_MOSTLY_EAST  T_EAST
//
// A moment is carried southwards by the one below it, and eastwards by the one to the right of that. The
// length of v's row is found without a comparison, at which a compiler would peel a loop over v.
INLINE int flux_moment(int v, int direction) {
    int row_length = min((v + 3) / 2, 3);
    return v + row_length + direction;
}

// The two cells that touch a face, among its six.
enum { BEFORE = 2, AFTER = 3 };

// What a face needs to know of its place. A phi face has no weights of its own, and gives 60 times its flux.
#define PHI_UNIT (REAL(1.0) / 60)
typedef struct {
    int direction;
    __global const real *bounds; // of the tracers
    real least_speed;            // of a long step's dissipation
    ringwise central[6], length;
    __global const real *tables; // at its own place in the first
    int table_length;
    bool is_capped; // no cell may give more than it has; on a filtered ring, the solves see to that
    // Only where a lane has a wall's closure: see walls.cl.
    bool is_near_wall;
    lanes from_wall;           // in faces
    ringwise fifth[6];         // the weights of the dissipation
    lanes image[CELL_MOMENTS]; // what the wall's ghosts add to each moment's central flux
    lanes rough;               // these two are of the first face whose cells are all real
    mask falls;
} FacePlace;

// The closure's value for the faces that are less than so far from a wall.
#define BY_WALL(place, reach, closed, open)                                                                  \
    (WALLS && (place).is_near_wall ? ((place).from_wall < (reach) ? (lanes)(closed) : (lanes)(open))         \
                                   : (lanes)(open))

INLINE FacePlace theta_face_at(Stage s, int face) {
    FacePlace place = {SOUTHWARD, tracer_bounds(s), s.damping};
    UNROLL for (int k = 0; k < 6; k++) place.central[k] = RING(s, FACE_CENTRAL + k, face);
    place.length = RING(s, FACE_R, face);
    place.tables = s.rings + TABLE_AT(s.shape, 0, face);
    place.table_length = s.shape.padded_rings;
    place.is_capped = true;
    return place;
}

INLINE FacePlace phi_face(Stage s, int ring) {
    FacePlace place = {EASTWARD, tracer_bounds(s), s.damping};
    place.is_capped = !is_filtered(s, ring);
    return place;
}

INLINE ringwise face_table(FacePlace place, int which) {
    return RINGWISE_AT(place.tables + which * place.table_length);
}

#define SIX_CELLS(c, field)                                                                                  \
    CELL(c, 0, field), CELL(c, 1, field), CELL(c, 2, field), CELL(c, 3, field), CELL(c, 4, field),           \
        CELL(c, 5, field)

INLINE lanes weighted_cells(Stencil c, int field, const ringwise *weights) {
    lanes sum = weights[0] * CELL(c, 0, field);
    UNROLL for (int k = 1; k < 6; k++) sum = MAD(weights[k], CELL(c, k, field), sum);
    return sum;
}

INLINE lanes central_flux(Stencil c, int field, FacePlace place) {
    if (place.direction == EASTWARD) return centred_sum(SIX_CELLS(c, field));
    lanes sum = weighted_cells(c, field, place.central);
    return WALLS && place.is_near_wall ? sum + place.image[field] : sum;
}

// The fifth difference by the wall's closure where a face has it, and else the usual one, `open`.
INLINE lanes fifth_by_wall(Stencil c, int field, FacePlace place, lanes open) {
    return BY_WALL(place, GHOST_RINGS, weighted_cells(c, field, place.fifth), open);
}

INLINE lanes fifth_difference(Stencil c, int field, FacePlace place) {
    return fifth_by_wall(c, field, place, fifth_of(SIX_CELLS(c, field)));
}

INLINE lanes least_density(Stencil c) {
    lanes least = CELL(c, 0, CELL_DENSITY);
    UNROLL for (int k = 1; k < STENCIL_CELLS; k++) least = smaller(least, CELL(c, k, CELL_DENSITY));
    return least;
}

INLINE lanes floor_in(Stencil c, int k) {
    return CELL(c, k, EXCESS) - CELL(c, k, CELL_DENSITY);
}

// Of the cells k and k + 1.
INLINE mask cells_touch(Stencil c, int k) {
    return waters_touch(CELL(c, k, EXCESS), floor_in(c, k), CELL(c, k + 1, EXCESS), floor_in(c, k + 1));
}

// By how much a surface of this slope stands higher in cell k than at the face.
INLINE lanes lean_of(lanes wall_slope, int k, FacePlace place) {
    return wall_slope * face_table(place, FACE_LEAN + k);
}

// The surface's least rise from ring to ring, away from a wall. A force can hold such a slope for ever. The
// schemes for shocks and coasts would take its mirror image for a kink, so they work on the surface less
// this.
INLINE lanes slope_from_wall(Stencil c, FacePlace place) {
    if (!WALLS || !place.is_near_wall) return 0;
    lanes least = INFINITY, most = -INFINITY;
    UNROLL for (int k = 0; k < STENCIL_CELLS - 1; k++) {
        lanes way = lean_of(1, k + 1, place) - lean_of(1, k, place);
        lanes rise = way * (CELL(c, k + 1, EXCESS) - CELL(c, k, EXCESS));
        if (COASTS) rise = cells_touch(c, k) ? rise : (lanes)0;
        least = way != 0 ? smaller(least, rise) : least, most = way != 0 ? larger(most, rise) : most;
    }
    return least <= most ? minmod(least, most) : (lanes)0;
}

#if TRACERS
// A pass of its own carries a smooth tracer.
INLINE void add_tracer_fluxes(lanes *flux, lanes mass, Stencil c, FacePlace place) {
    lanes weights[6], q[6];
    UNROLL for (int k = 0; k < 6; k++) weights[k] = place.direction == EASTWARD
                                                        ? (real)central_share(k) * CELL(c, k, J_PHI)
                                                        : place.central[k] * CELL(c, k, J_THETA);
    weigh_correction(weights);
    UNROLL for (int k = 0; k < 6; k++) weights[k] =
        BY_WALL(place, WALL_FACES, 0, weights[k]); // it would overshoot
    FOR_TRACERS(tracer) {
        UNROLL for (int k = 0; k < 6; k++) q[k] = CELL(c, k, CELL_Q + tracer);
        flux[FLUID + tracer] =
            IS_SMOOTH(tracer) ? (lanes)0 : tracer_flux(mass, weights, q, place.bounds + BOUND_SLOTS * tracer);
    }
}
#endif
